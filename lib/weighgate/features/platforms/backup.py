"""The platforms' share of a site's backup: each calibration, with what it was true of."""

from weighgate.features.platforms.calibration.stored import CHANGED, describe
from weighgate.features.platforms.scale import Platform
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.needs import Maintaining

_STAMPS = "weighgate.state.stamps"
_STEPS = "weighgate.features.platforms.calibration."


def share(gateway: "Maintaining", scale: "Any") -> "Any":
    if not (isinstance(scale, Platform) and (scale.calibrated or scale.shift)):
        return None
    stored: Any = describe(scale)
    stamps = load(_STAMPS).read(gateway.store, scale.members)
    for cell, member, stamp in zip(stored["cells"], scale.channels(), stamps):
        cell["stamp"] = stamp
        if getattr(member, "diverted", None):  # its stamp is new already, and its factor old
            cell["form"] = CHANGED
    return stored


def judge(gateway: "Maintaining", platform: "Any", stored: "Any") -> None:
    """Takes the stamps out, and marks each cell that has been changed since."""
    stamps, cells = load(_STAMPS), stored.get("cells")
    for member, present in zip(platform.members, stamps.read(gateway.store, platform.members)):
        for cell in cells if isinstance(cells, list) else ():
            is_its = isinstance(cell, dict) and cell.get("member") == member.id
            if is_its and not stamps.holds(cell.pop("stamp", None), present):
                cell["form"] = CHANGED


def restore(gateway: "Maintaining", scale: "Any", stored: "Any") -> str:
    """Returns the reason for doubt that this ends."""
    if not isinstance(scale, Platform):
        raise ValueError("it is no platform")
    judge(gateway, scale, stored)
    load(_STEPS + "replace").replace(gateway, scale, stored)
    return load(_STEPS + "restoring").UNUSABLE
