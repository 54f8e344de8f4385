"""The first steps on a board without PSRAM."""

import json
import sys

import machine

from weighgate.compat import const
from weighgate.storage import write_atomic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_SECOND_AREA_WORDS = const(15_100)
_ANCHOR_WORDS = const(8)


def prepare(platform: "Any", versions: "dict[str, Any]") -> None:
    _take_second_area(platform)
    _offer_fresh_start(platform, versions)


def _take_second_area(platform: "Any") -> None:
    """Left to itself a classic ESP32's heap would double. One large list makes it 5 KB more.

    The system then keeps 25 KB, of which serving the page takes 8.
    """
    if getattr(sys.implementation, "_machine", "").endswith(" ESP32"):
        # The list shrinks in place. An area with only its first 16 bytes in use is given back.
        anchor = platform.anchor = [None] * _SECOND_AREA_WORDS
        anchor.clear()
        for _ in range(_ANCHOR_WORDS):
            anchor.append(None)


def _offer_fresh_start(platform: "Any", versions: "dict[str, Any]") -> None:
    """Lets start-up begin again with a new interpreter: see `checked_copy`."""

    def start_afresh() -> None:
        if "trial" in versions:  # main.py will count a try again, but this one has not failed
            versions["tries"] -= 1
            write_atomic("/versions.json", json.dumps(versions).encode())
        machine.soft_reset()

    platform.firmware, platform.start_afresh = platform.install["bundle"], start_afresh
