"""The figures that a request gives, as whole billionths, and the account of how good they are."""

from weighgate.errors import Refusal
from weighgate.scales.decimal_text import Exact, parse, to_text
from weighgate.typed_weight import to_plain

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ONE = 10**9
_FAR_PERCENT = 20
_MOST_WEIGHT = 10**9 * ONE
_SHEET_KEYS = (
    "cell_capacity",
    "sensitivity",
    "cells",
    "excitation",
    "content",
    "tolerance",
    "confirm",
)
_EXCITATION_V = {"gm7701": 5}  # where the module's manual gives it


def bad(key: str, mend: str) -> Refusal:
    return Refusal("bad-value", "%s: %s" % (key[:32], mend), 422)


class Figures:
    def __init__(self, body: "dict[str, Any]", keys: "tuple[str, ...]", unit: "str | None") -> None:
        for key in body:
            if key not in keys:
                raise bad(key, "use one of " + ", ".join(keys))
        self._body, self._unit = body, unit
        self.confirmed = body.get("confirm") is True

    def has(self, key: str) -> bool:
        return self._body.get(key) is not None

    def weight(self, key: str, lowest: int = 0) -> int:
        billionths = self._read(key, self._unit)
        if not lowest <= billionths <= _MOST_WEIGHT:
            raise bad(key, "that weight is not possible")
        return billionths

    def number(self, key: str, lowest: int, highest: int, default: "int | None" = None) -> int:
        """The bounds and the default are in tenths."""
        if default is not None and not self.has(key):
            return default * ONE // 10
        billionths = self._read(key, None)
        if not lowest * ONE <= 10 * billionths <= highest * ONE:
            raise bad(key, "use %s to %s" % (to_text(lowest, 1), to_text(highest, 1)))
        return billionths

    def tolerance(self, default_tenths: int) -> int:
        """Given in percent; returned as a share of ONE."""
        return self.number("tolerance", 0, 200, default_tenths) // 100

    def _read(self, key: str, unit: "str | None") -> int:
        if not self.has(key):
            raise bad(key, "it is missing")
        try:
            counts, decimals = parse(to_plain(self._body[key], unit))
        except ValueError as error:
            raise bad(key, str(error))
        return counts * ONE // 10**decimals


class Sheet:
    """A load cell's data sheet, and how the cells are wired to a module of one of these models."""

    def __init__(
        self, body: "dict[str, Any]", unit: "str | None", models: "list[str]", cells: "int | None"
    ) -> None:
        """`cells` is the default for how many share one module."""
        figures = Figures(body, _SHEET_KEYS, unit)
        self.confirmed = figures.confirmed
        count = figures.number("cells", 10, 160, cells and 10 * cells)
        if count % ONE:
            raise bad("cells", "use a whole number from %d to %d" % (1, 16))
        volts = {_EXCITATION_V.get(model, 0) for model in models}
        default = 10 * volts.pop() if len(volts) == 1 else 0
        excitation = figures.number("excitation", 10, 150, default or None)
        # Cells in parallel give the mean of their signals, so this is for all at their capacity.
        self.full_mv = figures.number("sensitivity", 1, 100) * excitation // ONE
        self.full_weight = figures.weight("cell_capacity", 1) * count // ONE
        self.content = figures.weight("content") if figures.has("content") else None
        self.tolerance = figures.tolerance(20)


def refuse_far_change(ratio: int, confirmed: bool) -> None:
    """Most often a slip, such as the lorry's gross weight for its load."""
    percent = (200 * (ratio - ONE) + ONE) // (2 * ONE)
    if 100 * abs(ratio - ONE) > _FAR_PERCENT * ONE and not confirmed:
        words = "that changes each weight by %d%%: check the figures, or confirm them"
        raise Refusal("far-apart", words % percent)


def accuracy(
    tolerance: int, steps: int, ratio: "int | None", capacity: int, decimals: int, keeps_zero: bool
) -> "dict[str, Any]":
    """The first three are shares of ONE. Errors are added up and rounded up, as a worst case."""
    error = tolerance + steps
    return {
        "error_percent": Exact(-(-error * 10_000 // ONE), 2),
        "tolerance_percent": Exact(-(-tolerance * 10_000 // ONE), 2),
        "error_at_capacity": Exact(-(-error * capacity // ONE), decimals),
        "capacity": Exact(capacity, decimals),
        "change_percent": ratio and Exact((20_000 * (ratio - ONE) + ONE) // (2 * ONE), 2),
        "keeps_zero": keeps_zero,
    }
