"""A module's settings as a document, which `restore` puts into its replacement."""

from weighgate.compat import const
from weighgate.drivers.rows import CALIBRATES, SAVED
from weighgate.maintenance.values import decode
from weighgate.polling.command import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.maintenance.link import Link

FORMAT = "weighgate-module-backup"
VERSION = const(1)


async def back_up(link: "Link") -> dict:
    config = link.module.config
    channels = []
    unread = set()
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
        channels.append(saved)
    return {
        "format": FORMAT,
        "version": VERSION,
        "model": config["model"],
        "module": config["name"],
        "line": {key: config[key] for key in ("protocol", "address", "baud", "format")},
        "channels": channels,
        "unread": sorted(unread),
    }
