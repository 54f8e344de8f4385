"""A module's settings as a document, which `restore` puts into its replacement."""

from weighgate.commissioning.parameters.describing import decode
from weighgate.commissioning.parameters.rows import CALIBRATES, SAVED
from weighgate.compat import const
from weighgate.drivers.state import STARTING
from weighgate.heap import require_room
from weighgate.polling.command import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.commissioning.link import Link

FORMAT = "weighgate-module-backup"
VERSION = const(1)
_CHANNEL_BYTES = const(700)  # its text, and the copies that are made to send it


async def back_up(link: "Link", pack: "Callable[[dict], object]" = lambda saved: saved) -> dict:
    """`pack` can make each channel smaller as soon as it is read."""
    require_room(_CHANNEL_BYTES * len(link.module.channels))
    config = link.module.config
    scale: Any = link.module.channels[0]
    channels = []
    unread = set()
    trusted = _is_trusted(scale)
    for index in range(len(link.module.channels)):
        link.channel = index + 1
        decimals = await link.raw("decimals")
        saved: dict[str, dict] = {"settings": {}, "calibration": {}}
        for _, row in link.parameters():
            if row.traits & SAVED:
                part = saved["calibration" if row.traits & CALIBRATES else "settings"]
                try:
                    part[row.name] = decode(row.values, await link.read(row), decimals)
                except Refused:
                    unread.add(row.name)
        channels.append(pack(saved))
    document = {
        "format": FORMAT,
        "version": VERSION,
        "model": config["model"],
        "module": config["name"],
        "line": {key: config[key] for key in ("protocol", "address", "baud", "format")},
        "channels": channels,
        "unread": sorted(unread),
        "holds_calibration": trusted
        and _is_trusted(scale)
        and is_whole(link, saved["calibration"]),
    }
    if link.has_ranges:
        document["range"] = await link.raw("range")
    return document


def _is_trusted(scale: "Any") -> bool:
    """Not while it is in doubt, or halfway through a calibration."""
    return scale is None or not (scale.doubt or scale.state & STARTING)


def is_whole(link: "Link", calibration: dict) -> bool:
    """Whether these values are all that it takes to make a module weigh."""
    return bool(link.zero_and_span) and all(name in calibration for name in link.zero_and_span)
