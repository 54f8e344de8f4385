"""Keeps a bundle small enough that a Pico W holds two of them beside a full log."""

from collections.abc import Collection
from fnmatch import fnmatch

from weighgate_tools.profiles import Profile

_SHORT_OF_FLASH = "RPI_PICO_W"  # 848 KB; every other image leaves 1.3 MB or more
MOST_CODE_BYTES = 64 * 4088  # the blocks that each of two bundles has there, less their links

# Code that only a board with one of these keys in its profile ever loads.
_HARDWARE = {
    "weighgate_fw/adapters/*_ethernet.py": ("ethernet",),
    "weighgate_fw/adapters/i2c.py": ("i2c",),
    "weighgate_fw/battery_clock/*": ("battery_clock",),
    "weighgate_fw/net/ethernet.py": ("ethernet",),
    "weighgate_fw/terminals/*": ("relays", "inputs"),
}

# Modules by the names that they have once shrink/merge.py has joined them. First, what stays in the
# heap of most sites, or must run before all else.
_RESIDENT = (
    "weighgate/__init__",
    "weighgate/families/*/driver",
    "weighgate/families/*/framing",
    "weighgate/families/gm7701/sp1",
    "weighgate/families/table",
    "weighgate/serve/blocks",
    "weighgate/serve/functions",
    "weighgate/serve/http/api",
    "weighgate/serve/rtu_*",
    "weighgate/wire/*",
    "weighgate_fw/adapters/*",
    "weighgate_fw/app",
    "weighgate_fw/board_*",
    "weighgate_fw/console/__init__",
    "weighgate_fw/gateway",
    "weighgate_fw/net/modbus_tcp",
    "weighgate_fw/net/wifi",
    "weighgate_fw/net/wifi_radio",
    "weighgate_fw/plc_tasks",
    "weighgate_fw/terminals/*",
)
_IN_DAILY_USE = (
    "weighgate/platforms/__init__",
    "weighgate/scales/zeroing",
    "weighgate/serve/http/metrics_routes",
    "weighgate/serve/http/status_routes",
    "weighgate/serve/http/weighing_routes",
    "weighgate/serve/mqtt/__init__",
    "weighgate/weighings/recorder",
)


def can_use(profile: Profile, path: str) -> bool:
    if path == "weighgate/wire/bytes_plain.py":
        return not profile["march"]  # its twin in machine code is loaded instead
    if path == "weighgate_fw/host_start.py":
        return False
    wanted = (keys for pattern, keys in _HARDWARE.items() if fnmatch(path, pattern))
    return all(any(key in profile for key in keys) for keys in wanted)


def ways_to_deflate(profile: Profile, members: Collection[str]) -> list[list[str]]:
    """Which members to deflate. A later way gives a smaller bundle that loads more slowly.

    Inflating takes time and heap, so only a board that may be a Pico W does any.
    """
    if profile["chip"] != "rp2" or _SHORT_OF_FLASH not in profile.get("images", [_SHORT_OF_FLASH]):
        return [[]]
    plain = (_RESIDENT + _IN_DAILY_USE, _RESIDENT, ())
    return [[path for path in members if not _is_among(patterns, path)] for patterns in plain]


def _is_among(patterns: tuple[str, ...], path: str) -> bool:
    stem = path.removesuffix(".mpy")
    return any(fnmatch(stem, pattern) for pattern in patterns)
