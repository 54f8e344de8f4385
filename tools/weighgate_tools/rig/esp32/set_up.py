"""A technician's work on a site of one SJ-101T, by the requests that the page makes for it."""

from collections.abc import Callable
from typing import Any

from weighgate_tools import sim
from weighgate_tools.rig.esp32 import sites
from weighgate_tools.rig.esp32.board import Esp32
from weighgate_tools.rig.esp32.sites import ask

_SCAN_TIMEOUT_MS = 500  # the most, for a busy host
_SCALE = 3
_KNOWN_COUNTS = 4000


def scan(board: Esp32) -> None:
    with board.wire.lock:
        board.wire.modules.append(sim.create("mavin"))
    ask(board, "GET", "/api/config/choices")
    ask(board, "GET", "/api/config")
    wishes = {"port": sites.PORT, "depth": "factory", "timeout_ms": _SCAN_TIMEOUT_MS}
    ask(board, "POST", "/api/scan", wishes)
    board.wait_until(lambda: ask(board, "GET", "/api/scan")["state"] != "running")
    report = ask(board, "GET", "/api/scan")
    _expect(([each["model"] for each in report["proposal"]["modules"]]), ["mavin"])
    _expect(report["state"], "done")
    with board.wire.lock:
        board.wire.modules.pop()


def save(board: Esp32) -> None:
    config = ask(board, "GET", "/api/config")
    config["scales"][_SCALE - 1]["name"] = "Flour"
    _expect(ask(board, "POST", "/api/config/check", config)["problems"], [])
    starts = board.starts
    ask(board, "PUT", "/api/config", config)
    board.wait_until(lambda: board.starts > starts)
    sites.wait_until_valid(board)
    status = ask(board, "GET", "/api/status")
    _expect((status["config_problems"], status["reset_cause"]), ([], "restart"))
    _expect(ask(board, "GET", f"/api/scales/{_SCALE}")["name"], "Flour")


def calibrate(board: Esp32) -> None:
    path, rack = f"/api/scales/{_SCALE}/calibration", board.wire.modules[0]

    def load(counts: int) -> None:
        with board.wire.lock:
            rack.set_load(counts, _SCALE)

    ask(board, "GET", path)
    ask(board, "POST", path, {"confirm": True, "settings": {"decimals": 1}})
    load(0)
    ask(board, "POST", f"{path}/zero", {})
    load(_KNOWN_COUNTS)
    ask(board, "POST", f"{path}/span", {"weight": 200})
    ask(board, "POST", f"{path}/finish")
    load(_KNOWN_COUNTS // 4)
    board.wait_until(lambda: ask(board, "GET", f"/api/scales/{_SCALE}")["net"] == 50)


STEPS: tuple[Callable[[Esp32], None], ...] = (scan, save, calibrate)


def _expect(found: Any, wanted: Any) -> None:
    if found != wanted:
        raise AssertionError(f"expected {wanted!r}, and found {found!r}")
