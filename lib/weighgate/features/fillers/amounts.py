"""Weights in billionths of their unit: exact, and finer than any scale's counts."""

from weighgate.compat import const
from weighgate.scales.decimal_text import parse, to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_DECIMALS = const(9)
# For a key that is left out, in thousandths of the target.
_SHARES = {
    "fine_from": 800,
    "in_flight": 0,
    "tolerance": 10,
    "empty_below": 100,
    "falling_by": 100,
    "no_flow_below": 5,
    "learn_limit": 50,
}


def from_counts(counts: int, decimals: int) -> int:
    return counts * 10**_DECIMALS // 10**decimals


def to_counts(amount: int, decimals: int) -> int:
    """To the nearest."""
    return (amount * 10**decimals + 10**_DECIMALS // 2) // 10**_DECIMALS


def as_text(amount: int, decimals: int = _DECIMALS) -> str:
    text = to_text(to_counts(amount, decimals), decimals)
    return text.rstrip("0").rstrip(".") if decimals else text


def amount_of(key: str, recipe: "Any", filler: "Any") -> int:
    """A recipe shares with its filler all that does not depend on the target."""
    text = recipe.get(key) or (None if key in ("fine_from", "tolerance") else filler.get(key))
    if text:
        return from_counts(*parse(text))
    return amount_of("target", recipe, filler) * _SHARES[key] // 1000
