"""What a family is and where it may answer, without keeping its driver in the heap.

The four drivers take 10 KB, which a scan on a plain ESP32 cannot spare.
"""

import sys

from weighgate import drivers
from weighgate.ondemand import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.drivers.base import Family

_copies: "dict[str, Any]" = {}


class _Copy:
    def __init__(self, family: "Family") -> None:
        self.TITLE, self.CHANNELS, self.OWN_UNIT = family.TITLE, family.CHANNELS, family.OWN_UNIT
        self.PROTOCOLS, self.FORMATS = family.PROTOCOLS, family.FORMATS
        self.BAUDS, self.FACTORY_BAUD = family.BAUDS, family.FACTORY_BAUD
        self.ADDRESSES = family.ADDRESSES


def facts(model: str) -> "Family":
    """As `drivers.family`, but with no `create`. A driver loaded for this is unloaded again."""
    if model not in _copies:
        name = "weighgate.drivers." + model
        borrowed = name not in sys.modules
        _copies[model] = _Copy(drivers.family(model))
        if borrowed:
            unload(lambda each: each == name, True)
    return _copies[model]


def claims(family: "Family", protocol: str, address: int) -> "list[tuple[str, int]]":
    """Each (protocol, address) to which such a module may answer.

    Frames of different protocols cannot be mistaken for each other, so they may share a number.
    But a family with a range for each protocol, such as Mavin, answers in all of them at once.
    """
    own = family.ADDRESSES[protocol]
    return [
        (other, address - own[0] + family.ADDRESSES[other][0])
        for other in family.PROTOCOLS
        if other == protocol or family.ADDRESSES[other] != own
    ]
