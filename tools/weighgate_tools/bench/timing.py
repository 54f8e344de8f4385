"""The figures that are times."""

import itertools
import math
import statistics
from collections.abc import Iterator

from weighgate_tools.bench import sites
from weighgate_tools.bench.baseline import umodbus_master, umodbus_slave
from weighgate_tools.bench.figure import Figure
from weighgate_tools.bench.running import VALID, WEIGHTS_AT, Running
from weighgate_tools.rig.hosts import http_request
from weighgate_tools.rig.plc import read_pdu, rtu_frame

SHARE_PERCENT = {38400: 95, 115200: 90}
_PLC_EVERY_MS = 50
_READS = 200  # ten seconds: long enough to hold the re-reading of every module's decimals
_LONGEST_BACKOFF_MS = 5000


def _share_percent(running: Running, duration_ms: int) -> float:
    since_us = running.board.now_us
    running.board.run_for(duration_ms)
    return 100 * running.wire_share(since_us)


def _reply_figures(name: str, delays_us: list[float], umodbus_us: float | None) -> list[Figure]:
    delays_ms = sorted(delay_us / 1000 for delay_us in delays_us)
    slow_ms = delays_ms[math.ceil(0.99 * len(delays_ms)) - 1]
    umodbus_ms = umodbus_us and umodbus_us / 1000
    return [
        Figure(f"{name}: median", statistics.median(delays_ms), "ms", None, 3, umodbus_ms),
        Figure(f"{name}: 99th percentile", slow_ms, "ms", at_most=6),
        Figure(f"{name}: least", delays_ms[0], "ms", at_least=sites.PLC_LINE.t35_us / 1000),
    ]


def _wire(baud: int) -> Iterator[Figure]:
    running, target = Running(sites.flat_out(baud)).settle(), SHARE_PERCENT[baud]
    name = f"share of the wire limit at {baud}"
    umodbus = _share_percent(umodbus_master(baud), 1000)
    yield Figure(name, _share_percent(running, _READS * _PLC_EVERY_MS), "%", target, None, umodbus)

    since_us = running.board.now_us
    delays_us = running.read_steadily(124, _PLC_EVERY_MS, _READS)
    yield Figure(f"{name}, with a PLC", 100 * running.wire_share(since_us), "%", target)
    slave = umodbus_slave() if baud == sites.PLC_LINE.baud else None
    for count in (124, 4):
        if count == 4:
            delays_us = running.read_steadily(4, 20, _READS)
        umodbus_us = statistics.median(slave.read_steadily(count, 50, 9)) if slave else None
        name = f"RTU reply, {count} registers, polling at {baud}"
        yield from _reply_figures(name, delays_us, umodbus_us)


def wire_38400() -> Iterator[Figure]:
    return _wire(38400)


def wire_115200() -> Iterator[Figure]:
    return _wire(115200)


def wire_pico_w() -> Iterator[Figure]:
    running = Running(sites.with_servers(sites.flat_out(115200))).settle()
    board = running.board
    board.run_for(3000)
    since_us = board.now_us
    delays_us = running.read_steadily(124, _PLC_EVERY_MS, _READS)
    name = "Pico W, servers on: share of the wire limit at 115200, with a PLC"
    yield Figure(name, 100 * running.wire_share(since_us), "%", SHARE_PERCENT[115200])
    yield from _reply_figures("Pico W, servers on: RTU reply, 124 registers", delays_us, None)

    times_ms = []
    for _ in range(5):
        since_us = board.now_us
        status, _ = http_request(board, "GET", "/api/scales")
        assert status == 200
        times_ms.append((board.now_us - since_us) / 1000)
    yield Figure("GET /api/scales, 8 scales, polling flat out", statistics.median(times_ms), "ms")


def reply_mixed() -> Iterator[Figure]:
    delays_us = Running(sites.mixed()).settle().read_steadily(124, _PLC_EVERY_MS, _READS)
    yield from _reply_figures("RTU reply, 124 registers, polling all variants", delays_us, None)


def driver_enable() -> Iterator[Figure]:
    running = Running(sites.flat_out(38400)).settle()
    board, since_us = running.board, running.board.now_us
    for step in range(60):
        board.chip.call_at((board.now_us + 500 * step) * 1000, running.heap.start_collection)
        running.read_steadily(124, 70, 1)
    for _ in range(20):  # chance alone seldom starts one during a short request
        board.run_for(70)
        board.run_until(lambda: not running.field.frames[-1].from_board)
        reply = running.field.frames[-1]
        in_request_us = reply.end_us + reply.settings.t35_us + 1000
        board.chip.call_at(max(in_request_us, board.now_us) * 1000, running.heap.start_collection)

    master, slave = umodbus_master(38400), umodbus_slave()
    master.board.run_for(300)
    slave.read_steadily(4, _PLC_EVERY_MS, 5)
    for port, wire, umodbus in (
        ("field", running.field, master.field),
        ("PLC", running.plc.wire, slave.plc.wire),
    ):
        delays_us = wire.release_delays_us(since_us)
        name = f"driver-enable after the last stop bit, {port} port"
        umodbus_us = statistics.median(umodbus.release_delays_us())
        yield Figure(f"{name}: least", min(delays_us), "us", at_least=0)
        yield Figure(f"{name}: most", max(delays_us), "us", None, 100, umodbus_us)
        during = sum(
            began_us < frame.end_us < ended_us
            for frame in wire.frames
            for began_us, ended_us in running.heap.collections
            if frame.from_board
        )
        yield Figure("  of its frames, those that ended during a collection", during, "", 1)


def half_dead() -> Iterator[Figure]:
    rates = []
    for module_count, wait_ms in ((4, 0), (8, 3 * _LONGEST_BACKOFF_MS)):
        running = Running(sites.flat_out(38400, module_count)).settle()
        for module in list(running.modules.values())[4:]:
            module.power_off()
        running.board.run_for(wait_ms)
        since_us = running.board.now_us
        running.board.run_for(2 * _LONGEST_BACKOFF_MS)
        rates.append(len(running.polls(since_us)))
    name = "poll rate of 4 modules beside 4 dead ones, of their rate alone"
    yield Figure(name, 100 * rates[1] / rates[0], "%", at_least=90)


def _poll_cost_us(running: Running) -> float:
    """The time awake from one GM7701 Modbus RTU request to the next request of any module."""
    chip, frames = running.board.chip, running.field.frames
    ends = []
    on_idle = running.field.uart.on_idle

    def note_end() -> None:
        on_idle()
        ends.append((frames[-1].data[0], chip.clock.nanos - chip.idle_ns))

    running.field.uart.on_idle = note_end
    running.board.run_for(30_000)  # they vary widely, and a median of 20 is out by a tenth
    measured = {
        module.address
        for module in running.modules.values()
        if (module.model, module.protocol) == ("gm7701", "modbus-rtu")
    }
    pairs = itertools.pairwise(ends)
    return statistics.median(b[1] - a[1] for a, b in pairs if a[0] in measured) / 1000


def poll_cost() -> Iterator[Figure]:
    small_us = _poll_cost_us(Running(sites.mixed()).settle())
    large_us = _poll_cost_us(Running(sites.largest()).settle())
    yield Figure("processor time a poll, 8 modules and 26 scales", small_us, "us")
    yield Figure("processor time a poll, 32 modules and 128 scales", large_us, "us")
    yield Figure("  of the first", 100 * large_us / small_us, "%", at_most=110)


def _first_weight_s(running: Running) -> float:
    """Until a PLC that keeps asking reads scale 1 as valid."""
    began_us, request = running.board.now_us, rtu_frame(1, read_pdu(WEIGHTS_AT + 2, 1))

    def is_valid() -> bool:
        reply = running.plc.exchange(request, timeout_ms=30)[1]
        return bool(reply and reply.data[4] & VALID)

    running.run_until(is_valid)
    return (running.board.now_us - began_us) / 1e6


def power_up() -> Iterator[Figure]:
    for name, config in (
        ("Pico, 26 scales", sites.mixed()),
        ("Pico W, servers on, 26 scales", sites.with_servers(sites.mixed())),
        ("Pico W, servers on, 128 scales", sites.with_servers(sites.largest())),
    ):
        running = Running(config)
        first_s = _first_weight_s(running)
        running.board.power_cycle()
        yield Figure(f"power-up to the first valid weight, {name}", _first_weight_s(running), "s")
        yield Figure("  once, after a new configuration or an update", first_s, "s")
