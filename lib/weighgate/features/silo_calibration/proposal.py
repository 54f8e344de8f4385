"""Gives a platform's calibration new factors, for the user to check and finish."""

from weighgate.features.platforms.cell import count_atoms
from weighgate.features.silo_calibration.figures import ONE, accuracy, bad

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Reading


def to_atoms(platform: "Platform", billionths: int) -> int:
    return billionths * count_atoms(platform.state) * 10 ** platform.decimals() // ONE


def within_capacity(platform: "Platform", key: str, billionths: int) -> int:
    """As atoms."""
    if billionths * 10 ** platform.decimals() > platform.capacity * ONE:
        raise bad(key, "it is more than the scale's capacity")
    return to_atoms(platform, billionths)


def propose(
    platform: "Platform",
    session: "Any",
    reading: "Reading",
    content: "int | None",
    factors: "list[int]",
    errors: "tuple[int, int]",
    ratio: int,
) -> None:
    """It held `content` atoms at that reading; None keeps the zero. `errors` are for `accuracy`."""
    session["start"], session["forms"], session["changes"] = reading
    session["content"], session["factors"], session["weight"] = content, factors, None
    session["placements"] = [None] * len(factors)
    size = platform.capacity, platform.decimals()
    found = accuracy(errors[0], errors[1], ratio, size[0], size[1], content is None)
    session["accuracy"] = factors, found  # it is true of these factors alone
