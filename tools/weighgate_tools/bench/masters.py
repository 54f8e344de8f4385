"""What a PLC and a page really meet: replies in step with the polls, and with everything on."""

import math
import random
import statistics
from collections.abc import Iterator
from dataclasses import replace

from weighgate_tools.bench import sites
from weighgate_tools.bench.figure import Figure
from weighgate_tools.bench.running import WEIGHTS_AT, Running
from weighgate_tools.rig.board import Board
from weighgate_tools.rig.hosts import MqttBroker, http_request
from weighgate_tools.rig.plc import read_pdu, rtu_frame
from weighgate_tools.rig.tcp import Connection

# One poll at 115200 baud lasts 5.5 ms, so other delays meet the same parts of it again.
_DELAYS_MS = [20 + step / 2 for step in range(11)]
_READS_A_DELAY = 21
_PLANT_S = 25
_PLC_EVERY_MS = 50
_PAGE_EVERY_MS = {"/api/scales": 400, "/api/status": 5000}
_RECORD_COIL = 3
_GETS = 15  # one may meet a collection or a long poll, or neither
_WHY_GETS_ARE_SLOW = "sending a ready-made text takes 25 / 129 ms, and printing 1 ms a scale"


def _delays_in_step_us(running: Running, delay_ms: float) -> list[float]:
    """Each request begins exactly `delay_ms` after the reply before it has ended."""
    plc, request, delays_us = running.plc, rtu_frame(1, read_pdu(WEIGHTS_AT, 124)), []
    reply = plc.exchange(request)[1]
    for _ in range(_READS_A_DELAY):
        assert reply and reply.intact
        sent, reply = plc.exchange(request, at_us=reply.end_us + 1000 * delay_ms)
        assert reply
        delays_us.append(reply.start_us - sent.end_us)
    return delays_us


def reply_in_step() -> Iterator[Figure]:
    running = Running(sites.flat_out(115200)).settle()
    medians_ms = {
        delay_ms: statistics.median(_delays_in_step_us(running, delay_ms)) / 1000
        for delay_ms in _DELAYS_MS
    }
    worst = max(medians_ms, key=lambda delay_ms: medians_ms[delay_ms])
    name = "RTU reply, 124 registers, PLC in step: median"
    at_worst = f"{name} at the worst delay"
    yield Figure(at_worst, medians_ms[worst], "ms", at_most=3, detail=f", {worst} ms")
    yield Figure(f"{name} at the best", min(medians_ms.values()), "ms")


class OpenPage:
    """Asks as the page's Scales view does, one request at a time."""

    def __init__(self, board: Board, every_ms: dict[str, int] = _PAGE_EVERY_MS) -> None:
        self.answers = 0
        self._every_ms = every_ms
        self._board = board
        self._due_us = dict.fromkeys(every_ms, board.now_us)
        self._connection: Connection | None = None

    def go_on(self) -> None:
        if self._connection is not None:
            if not self._connection.closed:
                return
            assert self._connection.received.startswith(b"HTTP/1.0 200"), self._connection.received
            self._connection.close()
            self._connection = None
            self.answers += 1
        path = min(self._due_us, key=lambda path: self._due_us[path])
        if self._due_us[path] <= self._board.now_us:
            self._due_us[path] = self._board.now_us + 1000 * self._every_ms[path]
            self._connection = self._board.network.connect(80)
            self._connection.send(f"GET {path} HTTP/1.1\r\nHost: weighgate\r\n\r\n".encode())


def plant_replies_ms(running: Running, duration_s: int) -> tuple[list[float], int]:
    """The times of the sound replies, and how many reads got none."""
    board, plc, page, phase = running.board, running.plc, OpenPage(running.board), random.Random(1)
    request, rack = rtu_frame(1, read_pdu(WEIGHTS_AT, 124)), running.modules["module-1"]
    began_us, delays_ms, failed = board.now_us, [], 0
    for done in range(duration_s * 1000 // _PLC_EVERY_MS):
        page.go_on()
        rack.set_load(1000 + done, 2)  # one scale fills, which MQTT follows
        if done % (1000 // _PLC_EVERY_MS) == 0:
            plc.press_coil(_RECORD_COIL)
        due_us = began_us + 1000 * (done * _PLC_EVERY_MS + phase.uniform(0, _PLC_EVERY_MS / 2))
        board.run_for(max(due_us - board.now_us, 0) / 1000)
        sent, reply = plc.exchange(request)
        if reply and reply.intact and reply.data == rtu_frame(1, reply.data[1:-2]):
            delays_ms.append((reply.start_us - sent.end_us) / 1000)
        else:
            failed += 1
            board.run_for(100)
    assert page.answers >= duration_s / 2
    return delays_ms, failed


def start_plant() -> tuple[Running, MqttBroker]:
    running = Running(sites.with_everything(sites.mixed()))
    broker = MqttBroker(running.board)
    running.settle()
    running.run_until(lambda: any(topic.endswith("/status") for topic, _ in broker.messages))
    plant_replies_ms(running, 2)  # which loads the code that is not resident
    return running, broker


def reply_plant() -> Iterator[Figure]:
    running, broker = start_plant()
    delays_ms, failed = plant_replies_ms(running, _PLANT_S)
    delays_ms.sort()
    name = "RTU reply with the page, MQTT and a weighing a second"
    slow_ms = delays_ms[math.ceil(0.99 * len(delays_ms)) - 1]
    yield Figure(f"{name}: median", statistics.median(delays_ms), "ms")
    yield Figure(f"{name}: 99th percentile", slow_ms, "ms", at_most=10, noise=5)
    # Where in an erase a request falls is chance.
    slowest = Figure(f"{name}: maximum", delays_ms[-1], "ms", at_most=30, noise=20)
    yield replace(slowest, out_of_reach="an erase of the flash stops the chip for 45 ms")
    yield Figure("  reads with no sound reply", failed, "", at_most=0)
    weighings = sum(topic.endswith("/weighings") for topic, _ in broker.messages)
    yield Figure("  weighings that reached the broker", weighings, "", at_least=_PLANT_S)


def http_scales() -> Iterator[Figure]:
    for config, target_ms in ((sites.mixed(), 35), (sites.largest(), 150)):
        board, times_ms = Running(sites.with_servers(config)).settle().board, []
        for _ in range(_GETS):
            since_us = board.now_us
            status, _ = http_request(board, "GET", "/api/scales")
            assert status == 200
            times_ms.append((board.now_us - since_us) / 1000)
        name = f"GET /api/scales, {len(config['scales'])} scales, default polling"
        yield Figure(
            name,
            statistics.median(times_ms),
            "ms",
            at_most=target_ms,
            out_of_reach=_WHY_GETS_ARE_SLOW,
        )
