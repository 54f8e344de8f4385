"""Starts the installed version of weighgate, and goes back to the old one if a new one fails.

versions.json names the bundles. `current` is known to start. `trial` was just installed, and
becomes current once it has run; if it does not, `failed` says why. Each change is one rename, so
power may fail at any moment. Every release must work with this file: keep it small.
"""

import json
import os
import sys
import time

import machine

STATE = "/versions.json"
WATCHDOG_MS = 8000
TRIES = 2  # a power cut during the first start does not condemn a version


def load() -> dict:
    with open(STATE) as file:
        return json.load(file)


def save(state: dict) -> None:
    with open(STATE + ".new", "w") as file:
        json.dump(state, file)
    os.rename(STATE + ".new", STATE)


def reject(state: dict, reason: str) -> None:
    state["failed"] = {"bundle": state.pop("trial"), "reason": reason}
    save(state)
    print("weighgate: the new version failed, going back to the old one:", reason)


def accept() -> None:
    state = load()
    if "trial" in state:
        save({"version": 1, "current": state["trial"]})
        for name in os.listdir("/"):
            if name.startswith(state["current"]):  # its code and its page
                os.remove("/" + name)


def choose() -> dict:
    state = load()
    if "trial" in state:
        state["tries"] = state.get("tries", 0) + 1
        try:
            if state["tries"] > TRIES:
                reject(state, "it hung, or lost power, each time it was started")
            else:
                save(state)
        except OSError:  # the flash is full, so a trial could not be counted
            state.pop("trial", None)
    return state


def prepare(state: dict) -> tuple:
    __import__(state.get("trial") or state["current"]).mount()
    start = __import__("weighgate_fw.board_start").board_start
    return start.prepare(state, accept if "trial" in state else bool)  # which does nothing


# Called from the top level, because each call under the firmware takes from its small stack.
chosen = choose()
try:
    if "trial" in chosen:
        machine.WDT(timeout=WATCHDOG_MS)
    run, arguments = prepare(chosen)
    if "trial" not in chosen:
        del load, save, reject, accept, choose, prepare  # for their heap
    run(*arguments)
except Exception as error:
    sys.print_exception(error)
    if "trial" in chosen and "trial" in load():
        reject(chosen, repr(error))
    else:
        time.sleep(3)  # room for Ctrl-C between restarts
machine.reset()
