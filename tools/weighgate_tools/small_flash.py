"""Keeps a bundle small enough that a Pico W holds two of them beside a full log."""

from collections.abc import Collection, Mapping
from fnmatch import fnmatch

from weighgate.features.table import FEATURES
from weighgate.lifetime import role
from weighgate_tools import bundle_format, profiles
from weighgate_tools.profiles import Profile

_SHORT_OF_FLASH = "RPI_PICO_W"  # 848 KB; every other image leaves 1.3 MB or more
MOST_CODE_BYTES = 64 * 4088  # the blocks that each of two bundles has there, less their links

# Code that only a board with one of these keys in its profile ever loads.
_HARDWARE = {
    "weighgate_fw/adapters/*_ethernet.py": ("ethernet",),
    "weighgate_fw/adapters/i2c.py": ("i2c",),
    "weighgate_fw/battery_clock/*": ("battery_clock",),
    "weighgate_fw/net/ethernet.py": ("ethernet",),
    "weighgate_fw/terminals/expander.py": ("expander",),
    "weighgate_fw/terminals/*": ("relays", "inputs"),
}

_RARELY, _DAILY, _ALWAYS, _AWAITED = range(4)
# A PLC's first request beyond the weight table waits while these load.
_FOR_A_PLC = ("*/serve/blocks", "*/serve/functions", "*/serve/plc_writes")
# What stays in the heap of most sites, or must run before all else.
_AT_EVERY_START = (
    *(f"weighgate/{name}" for name in ("__init__", "wire/*")),
    *(f"weighgate/families/*/{name}" for name in ("driver", "framing", "sp1")),
    *(f"weighgate/serve/{name}" for name in ("http/api", "rtu_*")),
    *(f"weighgate_fw/{name}" for name in ("adapters/*", "app", "board_*", "console/__init__")),
    *(f"weighgate_fw/{name}" for name in ("gateway", "plc_tasks", "terminals/*")),
    *(f"weighgate_fw/net/{name}" for name in ("modbus_tcp", "wifi", "wifi_radio")),
)
_IN_DAILY_USE = ("*/scales/commands", "*/status_routes", "*/metrics/*", "*/weighings/routes")


def is_short(profile: Profile) -> bool:
    """Whether the board may be a Pico W."""
    return profile["chip"] == "rp2" and _SHORT_OF_FLASH in profile.get("images", [_SHORT_OF_FLASH])


def least_bytes(members: Mapping[str, bytes], folder: str) -> int:
    """What the members in that folder take of a bundle, deflated."""
    inside = (content for path, content in members.items() if path.startswith(folder))
    return sum(min(len(content), len(bundle_format.deflate(content))) for content in inside)


def can_use(profile: Profile, path: str) -> bool:
    if path == "weighgate/wire/bytes_plain.py":
        return not profile["march"]  # its twin in machine code is loaded instead
    if path in ("weighgate_fw/start/large_heap.py", "weighgate/read_ahead.py"):
        return profile["chip"] == "esp32"
    if path == "weighgate_fw/host_start.py":
        return False
    for feature in FEATURES:
        if path.startswith(f"weighgate/features/{feature.name}/"):
            return not feature.is_left_out(profiles.for_firmware(profile))
    wanted = (keys for pattern, keys in _HARDWARE.items() if fnmatch(path, pattern))
    return all(any(key in profile for key in keys) for keys in wanted)


def ways_to_deflate(profile: Profile, members: Collection[str]) -> list[list[str]]:
    """Which members to deflate. A later way gives a smaller bundle that loads more slowly.

    Inflating takes time and heap, so only a board that may be a Pico W does any.
    """
    if not is_short(profile):
        return [[]]
    least_wanted = (_RARELY, _DAILY, _ALWAYS, _AWAITED)
    return [[path for path in members if _wanted(path) <= most] for most in least_wanted]


def _wanted(path: str) -> int:
    """How often a module is loaded. It has the name that shrink/merge.py has joined it under."""
    stem = path.removesuffix(".mpy")
    if any(fnmatch(stem, pattern) for pattern in _FOR_A_PLC):
        return _AWAITED
    if any(fnmatch(stem, pattern) for pattern in _AT_EVERY_START):
        resident = role(stem.replace("/", ".")) == "resident"
        return _ALWAYS if resident else _RARELY
    return _DAILY if any(fnmatch(stem, pattern) for pattern in _IN_DAILY_USE) else _RARELY
