"""Set-points on the soak's scales, and the check that none is on without a valid weight."""

import struct

from weighgate.features.setpoints.start import add_setpoints
from weighgate_tools.soak.checker import Violation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate_tools.soak.fake_site import FakeSite

# The register map, spelt out here so that the check does not lean on the code that it checks.
_WEIGHTS_AT = 100
_ROW_BYTES = 8
_SETPOINTS_AT = 800
_VALID = 0x01

_ON_AT, _OFF_AT = 5, -5  # of a high limit; the loads jump far to both sides
_SLOWER_MS = 300


def setpoints(scale_ids: "list[int]") -> "list[dict]":
    """On the last 32 scales: every variant, the sums and the platforms. Odd ids are high."""
    return [
        {
            "id": number,
            "scale": scale_id,
            "on_at": _ON_AT if number % 2 else _OFF_AT,
            "off_at": _OFF_AT if number % 2 else _ON_AT,
            "delay_ms": 0 if number % 3 else _SLOWER_MS,
            "relay": str(number),
        }
        for number, scale_id in enumerate(scale_ids[-32:], 1)
    ]


class Outputs:
    """Also the relays."""

    problem: "str | None" = None

    def __init__(self, fake: "FakeSite") -> None:
        self.switchings = self.dropouts = 0
        self._image = fake.site.image
        config: Any = fake.config
        self._configs = config["setpoints"]
        self._relays_on = self._relays_before = 0  # a bit for each, by its set-point's id
        self._rows = bytearray(_ROW_BYTES * len(fake.config["scales"]))
        self._rows_before = bytes(len(self._rows))
        self._words = bytearray(4)
        add_setpoints(fake.site, self._configs, self)

    def switch(self, name: str, on: bool) -> None:
        bit = 1 << int(name.split("_")[1]) - 1
        self._relays_on = self._relays_on | bit if on else self._relays_on & ~bit
        self.switchings += 1

    def look(self) -> None:
        self._image.read(_WEIGHTS_AT, len(self._rows) // 2, self._rows, 0)
        self._image.read(_SETPOINTS_AT, 2, self._words, 0)
        low, high = struct.unpack(">HH", self._words)
        if high << 16 | low != self._relays_on:
            raise Violation("the relays are not as the PLC reads the set-points")
        rows, before = bytes(self._rows), self._rows_before
        switched = self._relays_on ^ self._relays_before
        if rows != before or switched:
            for index, config in enumerate(self._configs):
                at = _ROW_BYTES * (config["scale"] - 1)
                row = rows[at : at + _ROW_BYTES]
                if switched >> index & 1 or row != before[at : at + _ROW_BYTES]:
                    self._check(index, row)
        self._rows_before, self._relays_before = rows, self._relays_on

    def _check(self, index: int, row: bytes) -> None:
        net, status, _, decimals = struct.unpack(">iHBB", row)
        on, weight = self._relays_on >> index & 1, -net if index % 2 else net
        finding = None
        if not status & _VALID:
            self.dropouts += self._relays_before >> index & 1
            finding = on and "is on while its weight is not valid"
        elif on and weight <= _OFF_AT * 10**decimals:
            finding = "is on past its off weight"
        elif not on and weight >= _ON_AT * 10**decimals and not self._configs[index]["delay_ms"]:
            finding = "is off past its on weight"
        if finding:
            raise Violation("set-point %d %s" % (index + 1, finding))
