"""The `setpoints` section."""

from weighgate.config import limits
from weighgate.config.entries import (
    keep_unit,
    read_entries,
    read_signed_weight,
    read_terminal,
    scale_named,
)
from weighgate.config.section import REQUIRED, Section

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import Profile

SETPOINTS = 32
WEIGHTS = ("on_at", "off_at")
_KEYS = ("id", "name", "scale", "source", "on_at", "off_at", "delay_ms", "relay")
_LONGEST_DELAY_MS = 3_600_000


def read(top: Section, board: "Profile | None") -> None:
    ids: list[int] = []
    for setpoint in read_entries(top, "setpoints", "set-point", _KEYS, SETPOINTS):
        number = setpoint.whole("id", 1, SETPOINTS, REQUIRED)
        if number and number in ids:
            setpoint.refuse("id", "an earlier set-point has that id, so choose another")
        ids.append(number)
        if not setpoint.text("name", None, limits.NAME_CHARS):
            setpoint.keep("name", "Set-point %s" % number)
        scale = scale_named(setpoint, top)
        setpoint.choice("source", ("net", "gross"), "net")
        _read_values(setpoint, keep_unit(setpoint, scale, top))
        if setpoint.has("relay"):
            read_terminal(setpoint, "relay", board, top.problems.terminals)


def _read_values(setpoint: Section, unit: "str | None") -> None:
    """`setpoints.change` has the same rules, for a running gateway."""
    on_at, off_at = (read_signed_weight(setpoint, key, unit) for key in WEIGHTS)
    if on_at and on_at == off_at:
        setpoint.refuse("off_at", "put it below on_at for a high limit, or above for a low one")
    setpoint.whole("delay_ms", 0, _LONGEST_DELAY_MS, 0)
