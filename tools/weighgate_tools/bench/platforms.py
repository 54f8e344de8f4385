"""What a platform costs a poll and the heap, and whether its calibration fits a Pico W."""

import json
import statistics
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from weighgate_tools.bench import memory, sites, timing
from weighgate_tools.bench.figure import Figure
from weighgate_tools.bench.running import Running
from weighgate_tools.rig.firmware import Config
from weighgate_tools.rig.hosts import http_request
from weighgate_tools.sim.cell import Cell
from weighgate_tools.sim.module import Module

Ask = Callable[[str, str, object], Any]

_KB = 1024
_READS, _PLC_EVERY_MS = 200, 50


def with_platform(config: Config, cells: int, **settings: object) -> Config:
    """Its first scales are the cells, and it has the next id."""
    platform = {"id": len(config["scales"]) + 1, "sum": list(range(1, cells + 1)), "unit": "kg"}
    platform |= {"capacity": 30_000, "interval": 10, **settings}
    return {**config, "scales": [*config["scales"], platform]}


def _keep_moving(module: Module) -> None:
    """A cell that reads as before would spare the platform its multiplication."""
    hear, cell = module.hear, module.cells[0]
    cell.decimals, cell.load = 3, 900_000

    def hear_and_move(*arguments: Any) -> Any:
        reply = hear(*arguments)
        cell.load ^= 0x155 if reply else 0
        return reply

    module.hear = hear_and_move  # type: ignore[assignment, method-assign]


def _polls(cells: int, baud: int, **settings: object) -> Iterator[Figure]:
    running = Running(with_platform(sites.flat_out(baud, cells), cells, **settings))
    for module in running.modules.values():
        _keep_moving(module)
    since_us = running.settle().board.now_us
    delays_us = running.read_steadily(124, _PLC_EVERY_MS, _READS)
    name = f"{cells} cells{', filtered,' if settings else ''} at {baud}"
    share = 100 * running.wire_share(since_us)
    yield Figure(f"{name}: share of the wire, with a PLC", share, "%", timing.SHARE_PERCENT[baud])
    yield Figure("  RTU reply, 124 registers: median", statistics.median(delays_us) / 1000, "ms")
    allocated = memory.bytes_a_poll(running, 2000)
    yield Figure("  heap allocated a poll", allocated, "B", at_most=memory.MOST_BYTES)


def platform_4() -> Iterator[Figure]:
    yield from _polls(4, 115200)
    yield from _polls(4, 38400)


def platform_16() -> Iterator[Figure]:
    return _polls(16, 115200, filter_ms=1000)


def _calibrate(
    ask: Ask,
    scale_id: int,
    cells: Sequence[Cell],
    wait: Callable[[], object],
) -> None:
    """By the corners, with cells up to 3% out; then zero and tare. A failure raises."""
    path = f"/api/scales/{scale_id}"

    def put(weight: int, over: int) -> None:
        for index, cell in enumerate(cells):
            share = 0.6 if index == over else 0.4 / (len(cells) - 1)
            cell.load = 500 + round(weight * share * (0.97 + 0.02 * (index % 4)))
        wait()

    put(0, 0)
    ask("POST", f"{path}/calibration", {})
    ask("POST", f"{path}/calibration/zero", {})
    for index in range(len(cells)):
        put(10_000, index)
        ask("GET", f"{path}/calibration", None)
        ask("POST", f"{path}/calibration/corner", {"member": index + 1, "weight": "10 t"})
    ask("POST", f"{path}/calibration/finish", {})
    put(200, 0)
    ask("POST", f"{path}/zero", {})
    put(25_200, 1)
    tare = ask("POST", f"{path}/tare", {})["tare"]
    if abs(tare - 25_000) > 10:
        raise AssertionError(f"25000 kg read as {tare}")


def platform_pico_w() -> Iterator[Figure]:
    for count in (4, 16):
        running = Running(sites.with_servers(with_platform(sites.mixed(), count))).settle()
        free_kb = memory.free_kb(running)

        def ask(method: str, path: str, body: object, running: Running = running) -> Any:
            status, answer = http_request(running.board, method, path, body, sites.TOKEN)
            assert status == 200, (path, answer, running.board.console.text)
            return json.loads(answer)

        cells = [cell for module in running.modules.values() for cell in module.cells][:count]
        _calibrate(ask, 27, cells, lambda: running.board.run_for(300))  # noqa: B023
        name = f"Pico W, 26 scales: a platform of {count} calibrates; heap free before"
        yield Figure(name, free_kb, "KB", more_is_better=True)
