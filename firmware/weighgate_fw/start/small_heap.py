"""The first steps on a board without PSRAM."""

import json
import sys

import machine

from weighgate.compat import const
from weighgate.heap import dropped_after_start, keep_spare
from weighgate.storage import write_atomic

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_ESP32_SPARE_BYTES = const(4000)  # with more, sixteen scales leave no room for a zero


def prepare_small_heap(platform: "Any", versions: "dict[str, Any]") -> None:
    if getattr(sys.implementation, "_machine", "").endswith(" ESP32"):
        from weighgate_fw.adapters.esp32_pieces import Pieces

        platform.pieces = Pieces(platform)
        keep_spare(_ESP32_SPARE_BYTES)
        bundle: Any = sys.modules[platform.install["bundle"]]
        bundle.INDEX = b""  # imports are slower without it, but a start needs its 3 KB
    _offer_fresh_start(platform, versions)
    # What the image's own start-up has left.
    __import__("__main__").__dict__.pop("rp2", None)
    dropped_after_start("rp2")
    dropped_after_start("flashbdev")
    if hasattr(machine, "__getattr__"):  # a newer ESP32 wraps it in Python, to add these two
        for name in ("Counter", "Encoder"):
            setattr(machine, name, None)


def _offer_fresh_start(platform: "Any", versions: "dict[str, Any]") -> None:
    """Lets start-up begin again with a new interpreter: see `checked_copy`."""

    def start_afresh() -> None:
        if "trial" in versions:  # main.py will count a try again, but this one has not failed
            versions["tries"] -= 1
            write_atomic("/versions.json", json.dumps(versions).encode())
        if hasattr(platform, "pieces"):
            platform.pieces.remove_spacers()
        machine.soft_reset()

    platform.firmware, platform.start_afresh = platform.install["bundle"], start_afresh
