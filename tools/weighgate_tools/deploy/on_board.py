"""Runs on the board, at its raw prompt, for the length of a deployment."""

import binascii
import hashlib
import json
import os
import sys
import time

import machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_os: "Any" = os
_copy: "Any" = None

# A running firmware has armed it, and it cannot be stopped. So it is fed, and if the PC goes
# away midway the board restarts into what was installed before.
feed = machine.WDT(timeout=8000).feed


def facts() -> "dict[str, Any]":
    about: "Any" = sys.implementation
    return {
        "chip": sys.platform,
        "release": about.version[:3],
        "machine": getattr(about, "_machine", sys.platform),
        "mpy": getattr(about, "_mpy", 0),
        "image": getattr(about, "_build", None),
        "psram_bytes": _psram_bytes(),
    }


def _psram_bytes() -> int:
    """What the image has found of it: a region larger than any inside the chip."""
    if sys.platform != "esp32":
        return 0
    import esp32

    sizes = [region[0] for region in esp32.idf_heap_info(esp32.HEAP_DATA)]
    return sum(size for size in sizes if size > 1_000_000)


def file_system() -> str:
    import vfs

    return [type(mounted).__name__ for mounted, point in vfs.mount() if point == "/"][0]


def installed_profile() -> "dict[str, Any] | None":
    try:
        if "weighgate_fw" not in sys.modules:
            with open("/versions.json") as file:
                __import__(json.load(file)["current"]).mount()
        return __import__("weighgate_fw.board_profile").board_profile.PROFILE
    except Exception:  # nothing is installed, or it is damaged
        return None


def relays_off() -> None:
    """The firmware does this as it stops, but a second Ctrl-C can cut that short."""
    profile = installed_profile()
    if profile and "relays" in profile:
        try:
            __import__("weighgate_fw.terminals.safe").terminals.safe.disarm(profile)
        except Exception:  # a damaged version must not stand in the way of its replacement
            pass


def expander_off(profile: "dict[str, Any]") -> bool:
    """Sets only the outputs' levels, and so turns no pin into an output."""
    wires, chip = profile["i2c"], profile["expander"]
    off = 0xFF if profile["relays"].get("active_low") else 0
    try:
        if "enable" in chip:
            machine.Pin(chip["enable"], machine.Pin.OUT, value=1)
            time.sleep(0.005)  # for the chip to leave its reset
        bus = machine.I2C(wires["id"], sda=machine.Pin(wires["sda"]), scl=machine.Pin(wires["scl"]))
        for register in (1,) if chip["chip"] == "tca9554" else (2, 3):
            bus.writeto(chip["address"], bytes((register, off)))
    except (OSError, ValueError):
        return False
    return True


def free_bytes() -> int:
    usage = _os.statvfs("/")
    return usage[0] * usage[3]


def discard(path: str) -> None:
    try:
        os.remove(path)
    except OSError:
        pass


def read(path: str, start: int, count: int) -> "bytes | None":
    try:
        with open(path, "rb") as file:
            file.seek(start, 1)
            return binascii.b2a_base64(file.read(count))
    except OSError:
        return None


def sha256(path: str) -> "bytes | None":
    digest = hashlib.sha256()
    try:
        with open(path, "rb") as file:
            while block := file.read(2048):
                digest.update(block)
                feed()
                print(end=" ")  # the PC times out on silence
    except OSError:
        return None
    return digest.digest()


def begin_copy(path: str) -> None:
    global _copy
    _copy = open(path, "wb")


def copy(encoded: bytes) -> None:
    _copy.write(binascii.a2b_base64(encoded))


def end_copy() -> None:
    _copy.close()
