"""A site's set-points, and the registers in which a PLC reads them."""

from weighgate.compat import const
from weighgate.heap import dropped_after_start
from weighgate.scales.decimal_text import parse
from weighgate.wire.core import copy_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.setpoints.setpoint import Limits, Relays, Setpoint
    from weighgate.scales.table import ScaleSite

    State = tuple[bool, bool, str | None]  # on, valid, and the problem of its relay

SETPOINTS_AT = const(800)
INPUTS_AT = const(3008)
REGISTERS = const(5)
_FAULT_AT = const(8)  # bytes


class NoRelays:
    def __init__(self, problem: "str | None") -> None:
        self.problem = problem

    def switch(self, name: str, on: bool) -> None:
        """There is none to switch."""


class Bank:
    @dropped_after_start
    def __init__(self, site: "ScaleSite", relays: "Relays") -> None:
        self.site = site
        self.relays = relays
        self.setpoints: list[Setpoint] = []
        self.bits = bytearray(_FAULT_AT)

    def fill(self, index: int, row: bytearray) -> None:
        copy_bytes(row, 0, self.bits, 0, _FAULT_AT)
        row[_FAULT_AT] = 0
        row[_FAULT_AT + 1] = self.word_at(_FAULT_AT // 2)

    def word_at(self, index: int) -> int:
        """The same registers, as discrete inputs."""
        if 2 * index == _FAULT_AT:
            return 1 if self.relays.problem else 0
        return self.bits[2 * index] << 8 | self.bits[2 * index + 1]

    def status(self) -> dict:
        return {"setpoints": {"count": len(self.setpoints), "relay_problem": self.relays.problem}}

    def state_of(self, setpoint: "Setpoint") -> "State":
        with self.site.pump:
            self.site.freshness.expire()
            return setpoint.on, setpoint.valid, setpoint.relay and self.relays.problem


def to_limits(on_text: str, off_text: str) -> "Limits":
    (on_at, on_decimals), (off_at, off_decimals) = parse(on_text), parse(off_text)
    decimals = max(on_decimals, off_decimals)
    on_at *= 10 ** (decimals - on_decimals)
    return on_at, off_at * 10 ** (decimals - off_decimals), decimals
