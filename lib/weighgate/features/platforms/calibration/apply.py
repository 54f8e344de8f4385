"""Gives a platform a stored calibration, which may come from anywhere."""

from weighgate.compat import const
from weighgate.drivers.state import FORM
from weighgate.features.platforms.calibration.stored import CHANGED, VERSION, source
from weighgate.features.platforms.scale import INTERVAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Stored

_MOST_DIGITS = const(30)


def check(platform: "Platform", stored: "Any") -> None:
    """ValueError, with words for the user, unless `apply` can take it."""
    try:
        if stored["version"] != VERSION:
            raise ValueError("its version is %s, and this firmware reads 1" % stored["version"])
        members = sorted(cell["member"] for cell in stored["cells"])
        sound = _is_number(stored["shift"]) and all(
            type(cell["member"]) is type(cell["zero"]) is type(cell["form"]) is int
            and abs(cell["zero"]) < 1 << 40
            and cell["form"] in (CHANGED, cell["form"] & FORM)
            and type(cell["source"]) is str
            and _is_number(cell["factor"])
            and int(cell["factor"]) >= (stored["calibrated"] and cell["form"] != CHANGED)
            for cell in stored["cells"]
        )
        if not (sound and type(stored["calibrated"]) is type(stored["corners"]) is bool):
            raise TypeError
    except (KeyError, TypeError):
        raise ValueError("it is not a calibration that weighgate wrote")
    if members != sorted(member.id for member in platform.members):
        raise ValueError("it is for a platform of the scales %s" % str(members)[1:-1])


def _is_number(text: object) -> bool:
    if not isinstance(text, str) or len(text) > _MOST_DIGITS:
        return False
    return text[text.startswith("-") :].encode().isdigit()


def apply(platform: "Platform", stored: "Stored") -> None:
    """Hold the pump, and have the platform weigh afresh afterwards."""
    platform.calibrated, platform.corners = stored["calibrated"], stored["corners"]
    if platform.watch_balance is None:
        platform.balanced = platform.calibrated and not platform.corners
    platform.shift = -(-int(stored["shift"]) * INTERVAL // platform.interval_atoms)
    for entry in stored["cells"]:
        for cell in platform.cells:
            if cell.member.id == entry["member"]:
                same = platform.calibrated and entry["source"] == source(cell.member)
                cell.form = entry["form"] if same else CHANGED
                cell.zero = entry["zero"] if platform.calibrated else 0
                cell.set_factor(int(entry["factor"]), platform.interval_atoms)
    platform.tests = ()
    platform.suspects = [None] * len(platform.suspects)
    platform.warning = 0
