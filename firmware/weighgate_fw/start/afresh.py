"""Lets start-up begin again with a new interpreter: see `checked_copy`."""

import json

import machine

from weighgate.storage import write_atomic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def offer(platform: "Any", firmware: str, versions: "dict[str, Any]") -> None:
    def start_afresh() -> None:
        if "trial" in versions:  # main.py will count a try again, but this one has not failed
            versions["tries"] -= 1
            write_atomic("/versions.json", json.dumps(versions).encode())
        machine.soft_reset()

    platform.firmware, platform.start_afresh = firmware, start_afresh
