"""The figures of the heap, and of the weighing log's writes."""

import itertools
import statistics
from collections.abc import Callable, Iterator

from weighgate_tools.bench import sites
from weighgate_tools.bench.baseline import umodbus_master
from weighgate_tools.bench.figure import Figure
from weighgate_tools.bench.running import FLOATS_AT, WEIGHTS_AT, Running
from weighgate_tools.rig.hosts import MqttBroker, http_request
from weighgate_tools.rig.plc import TcpPlc

_KB = 1024
MOST_BYTES = 63
_RECORDS = 150


def allocated_bytes(running: Running, work: Callable[[], object]) -> int:
    before = running.heap.free_bytes()
    work()
    allocated = before - running.heap.free_bytes(collect=False)
    assert allocated >= 0, "a collection spoiled the count"
    return allocated


def bytes_a_poll(running: Running, duration_ms: int) -> float:
    count = len(running.field.frames)
    allocated = allocated_bytes(running, lambda: running.board.run_for(duration_ms))
    return allocated / sum(frame.from_board for frame in running.field.frames[count:])


def allocation() -> Iterator[Figure]:
    """Each figure is charged with all that the board allocates meanwhile."""
    running = Running(sites.with_servers(sites.mixed())).settle()
    tcp = TcpPlc(running.board)
    tcp.read(WEIGHTS_AT, 124)
    running.board.run_for(4000)

    ours, umodbus = bytes_a_poll(running, 10_000), bytes_a_poll(umodbus_master(38400), 500)
    yield Figure("heap allocated a poll, all variants", ours, "B", None, MOST_BYTES, umodbus)
    for name, plc in (("RTU", running.plc), ("TCP", tcp)):

        def read_often(read: Callable[[int, int], object] = plc.read) -> None:
            for _ in range(100):
                read(WEIGHTS_AT, 124)

        each = allocated_bytes(running, read_often) / 100
        yield Figure(f"heap allocated a register read over {name}", each, "B", at_most=MOST_BYTES)


def _get(running: Running, path: str) -> None:
    status, body = http_request(running.board, "GET", path)
    assert status == 200, (path, body, running.board.console.text)


def _record(running: Running) -> None:
    status, body = http_request(running.board, "POST", "/api/scales/1/record", token=sites.TOKEN)
    assert status < 300, (body, running.board.console.text)


def free_kb(running: Running) -> float:
    """With a PLC connected, and after every server has been used."""
    TcpPlc(running.board).read(WEIGHTS_AT, 124)
    for path in ("/api/status", "/api/modules", "/api/scales"):
        _get(running, path)
    running.board.run_for(1000)
    return running.heap.free_bytes() / _KB


def heap_small() -> Iterator[Figure]:
    running = Running(sites.with_servers(sites.mixed())).settle()
    yield Figure("Pico W heap free, servers on, 8 modules, 26 scales", free_kb(running), "KB", 95)
    yield _collection_figure(running)
    waited_ms = running.plc.timed_read(FLOATS_AT, 2)[1] / 1000
    yield Figure(
        "  the first RTU request beyond the weight table waits", waited_ms, "ms", None, 400
    )
    yield Figure("  heap free after that", free_kb(running), "KB", more_is_better=True)


def heap_large() -> Iterator[Figure]:
    running = Running(sites.with_servers(sites.largest())).settle()
    name = "Pico W heap free, servers on, 32 modules, 128 scales"
    yield Figure(name, free_kb(running), "KB", 30)
    yield _collection_figure(running)


def _collection_figure(running: Running) -> Figure:
    began_us, ended_us = running.heap.collections[-1]
    return Figure("  a garbage collection then takes", (ended_us - began_us) / 1000, "ms")


def heap_plant() -> Iterator[Figure]:
    running = Running(sites.with_everything(sites.mixed()))
    broker = MqttBroker(running.board)
    running.settle()
    running.run_until(lambda: any(topic.endswith("/status") for topic, _ in broker.messages))
    running.board.run_for(1000)
    _record(running)
    _get(running, "/metrics")
    name = "Pico W heap free with log, MQTT and metrics, 26 scales"
    yield Figure(name, free_kb(running), "KB", 50)


def log_pause() -> Iterator[Figure]:
    running = Running(sites.with_log(sites.flat_out(115200))).settle()
    board, frames, pauses_ms = running.board, running.field.frames, []
    for record in range(_RECORDS):
        count, writes = len(frames), board.chip.flash.writes
        # Scale 1's "record". Only the first press may find the board busy loading its code.
        running.plc.press_coil(3, busy_retries=0 if record else 5)
        board.run_until(lambda before=writes: board.chip.flash.writes > before)  # type: ignore[misc]
        while writes != board.chip.flash.writes:
            writes = board.chip.flash.writes
            board.run_for(60)
        pairs = itertools.pairwise(frame.start_us for frame in frames[count:] if frame.from_board)
        pauses_ms.append(max(later - earlier for earlier, later in pairs) / 1000)
    name = f"pause in polling for a log write, {_RECORDS} records"
    yield Figure(f"{name}: median", statistics.median(pauses_ms), "ms")
    yield Figure(f"{name}: longest", max(pauses_ms), "ms")
