"""The figures of an ESP32 with Wi-Fi, HTTP and Modbus TCP, in QEMU: plain, and with PSRAM."""

import os
import statistics
from collections import Counter
from collections.abc import Iterator

from weighgate_tools.bench.figure import Figure
from weighgate_tools.rig import images
from weighgate_tools.rig.esp32 import broker, clients, largest, set_up, sites
from weighgate_tools.rig.esp32.board import Esp32
from weighgate_tools.rig.esp32.sites import ask

_KB = 1024
_LEAST_SYSTEM_KB = 16
_HEAP_READINGS = 9  # one may catch work that is under way
_ENDURANCE_S = 600
_ENDURANCE_RELEASE = "1.28"
_LOOK_EVERY_MS = 10_000
_PSRAM_PLC_EVERY_S = 1  # each read of all its scales is five requests
_CHORES_EVERY_S = 30
_FAILURES_SHOWN = 3
_PSRAM_INSTRUCTION_NS = 16  # half the usual speed, as PSRAM is slower than the chip's own memory


def _lowest_kb(board: Esp32) -> float:
    return board.memory().system_lowest_bytes / _KB


def esp32_heap() -> Iterator[Figure]:
    """With a PLC connected, and after every server has been used."""
    for release in images.ESP32:
        with sites.start(sites.one_scale(), release) as board:
            sites.wait_until_valid(board)
            with clients.plc(board) as plc:
                clients.read_weights(plc, 1)
                for path in ("/api/status", "/api/modules", "/api/scales"):
                    ask(board, "GET", path)
                used_kb = [board.memory().python_used_bytes / _KB for _ in range(_HEAP_READINGS)]
        name = f"ESP32 {release}: Python's heap in use, 1 scale, median"
        yield Figure(name, statistics.median(used_kb), "KB", at_most=75)
        yield Figure(f"  the highest of the {_HEAP_READINGS} readings", max(used_kb), "KB")


def esp32_endurance() -> Iterator[Figure]:
    """For ten minutes of the chip's time. A shorter trial says that it is, and misses."""
    duration_s = int(os.environ.get("WEIGHGATE_ENDURANCE_S", _ENDURANCE_S))
    with sites.start(sites.all_variants(), _ENDURANCE_RELEASE) as board:
        loads = sites.load_every_scale(board)
        sites.wait_until_valid(board)
        began_s = now_s = _uptime_s(board)
        with clients.plc_reading(board, loads) as plc, clients.open_page(board) as (page, views):
            while now_s - began_s < duration_s and board.starts == 1:
                page.wait_for_timeout(_LOOK_EVERY_MS)
                now_s = _uptime_s(board)
        name = f"ESP32 {_ENDURANCE_RELEASE}: 16 scales, the page open and a PLC reading, for"
        yield Figure(name, max(now_s - began_s, 0), "s", _ENDURANCE_S)
        yield from _failures(plc, views)
        yield Figure("  restarts", board.starts - 1, "", at_most=0)
        name = "  the system's free memory at its lowest"
        yield Figure(name, _lowest_kb(board), "KB", _LEAST_SYSTEM_KB)


def _failures(plc: clients.Tally, views: clients.Tally) -> Iterator[Figure]:
    for who, tally in (("PLC", plc), ("page", views)):
        kinds = Counter(tally.failures).most_common(_FAILURES_SHOWN)
        shown = "".join(f"; {count} x {failure}" for failure, count in kinds)
        name, detail = f"  failed reads of the {who}", f", of {tally.reads}{shown}"
        yield Figure(name, len(tally.failures), "", at_most=0, detail=detail)


def _uptime_s(board: Esp32) -> int:
    return int(board.wait_for_http()["uptime_s"])


def esp32_set_up() -> Iterator[Figure]:
    """A step that fails raises."""
    for release in images.ESP32:
        with sites.start(sites.ten_scales(), release) as board:
            sites.wait_until_valid(board)
            with clients.open_page(board):
                for step in set_up.STEPS:
                    step(board)
                    name = f"ESP32 {release}, ten scales: {step.__name__} works"
                    yield Figure(f"{name}; the system's lowest", _lowest_kb(board), "KB")


def esp32_psram() -> Iterator[Figure]:
    """The largest site, for ten minutes of the chip's time."""
    duration_s = int(os.environ.get("WEIGHGATE_ENDURANCE_S", _ENDURANCE_S))
    with (
        broker.serving() as (heard, port),
        largest.start(config := largest.site(port), _PSRAM_INSTRUCTION_NS) as board,
    ):
        weights = largest.load_every_scale(board, config)
        largest.wait_until_valid(board)
        code = largest.modules_loaded(board)
        heap_kb: list[float] = []
        began_s = now_s = _uptime_s(board)
        with (
            clients.plc_reading(board, weights, _PSRAM_PLC_EVERY_S) as plc,
            clients.open_page(board) as (page, views),
        ):
            while now_s - began_s < duration_s and board.starts == 1:
                page.wait_for_timeout(_LOOK_EVERY_MS)
                if now_s - began_s >= _CHORES_EVERY_S * len(heap_kb):
                    ask(board, "POST", f"/api/scales/{len(heap_kb) + 1}/record")
                    ask(board, "GET", "/metrics")
                    heap_kb.append(board.memory().python_total_bytes / _KB)
                now_s = _uptime_s(board)
        memory = board.memory()
        name = "ESP32 with PSRAM: 128 scales, the page open and a PLC reading, for"
        yield Figure(name, max(now_s - began_s, 0), "s", _ENDURANCE_S, noise=_ENDURANCE_S)
        yield from _failures(plc, views)
        yield Figure("  restarts", board.starts - 1, "", at_most=0)
        changed = sorted(code ^ largest.modules_loaded(board))
        detail = "".join(f" {each}" for each in changed)
        yield Figure("  modules loaded or dropped", len(changed), "", at_most=0, detail=detail)
        yield Figure("  MQTT connections", heard.connects, "", 1, 1)
        most_kb = max([*heap_kb, memory.python_total_bytes / _KB])
        yield Figure(
            "  the heap's size at its largest", most_kb, "KB", at_most=largest.MOST_HEAP_KB
        )
        yield Figure("  of that, in use at the end", memory.python_used_bytes / _KB, "KB")
