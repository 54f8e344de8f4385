"""The first steps on a board: picks the platform, and says how to run the firmware."""

import sys

from weighgate import ondemand
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load, unload
from weighgate_fw.start.small_heap import prepare_small_heap

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate_fw.adapters.hardware import Hardware


def prepare(state: "dict[str, Any]", accept: "Callable[[], None]") -> "tuple[Any, tuple[Any, ...]]":
    install = {
        "bundle": state.get("trial") or state["current"],
        "on_trial": "trial" in state,
        "failed": state.get("failed"),
    }

    def end_trial() -> None:
        accept()
        install["on_trial"] = False

    ondemand.alias = load(install["bundle"]).alias
    platform: Any = _platform()
    platform.install = install
    status_parts = [{"install": install}.copy]  # a function of ours would keep this module alive
    each_second, is_tight = None, True
    if platform.name == "esp32":
        from weighgate_fw.adapters.esp32_memory import MemoryWatch

        watch = MemoryWatch(load(install["bundle"]))
        is_tight = watch.is_tight
        status_parts.append(watch.status)
        each_second = watch.second_passed
    if is_tight:
        prepare_small_heap(platform, state)
    else:
        load("weighgate_fw.start.large_heap").prepare_large_heap()
    unload(lambda name: name == "weighgate_fw.board_start", True)  # main.py's stack holds it
    dropped_after_start("weighgate_fw.board_profile")
    on_started = end_trial if install["on_trial"] else None
    if on_started and "installed_by" in state:  # that feature has a say too
        trial = load("weighgate.features.%s.trial" % state["installed_by"])
        on_started, each_second = trial.take_over(state, end_trial, each_second)
    arguments = (platform, "/config.json", "/data", on_started, status_parts, True, each_second)
    return load("weighgate_fw.app").run, arguments + (install["on_trial"],)


def _platform() -> "Hardware":
    board = load("weighgate_fw.board_profile").PROFILE  # made by the build
    if "relays" in board:  # before all else: an I/O expander has kept them as they were
        load("weighgate_fw.terminals.safe").disarm(board)
        unload(lambda name: name.startswith("weighgate_fw.terminals"))
    if sys.platform == "rp2":
        return load("weighgate_fw.adapters.rp2").Rp2Platform(board)
    if "ethernet" not in board:  # beside a cable, the radio may never be wanted
        load("network").WLAN()  # its driver takes memory now: Python's heap grows into the same
    return load("weighgate_fw.adapters.esp32").Esp32Platform(board)
