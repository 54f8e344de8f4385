"""A platform's calibration while it is under way: what is known so far, and what comes next.

    start -> zero -> span, or a corner for each cell -> verify -> finish

The platform goes on weighing as before until `finish`.
"""

from weighgate.features.platforms.cell import PARTS, count_atoms
from weighgate.features.platforms.scale import INTERVAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Session


def next_cell(session: "Session") -> "int | None":
    """The index of the cell over which the weight goes next, if it goes over one."""
    if session["start"] is None or session["factors"] is not None:
        return None
    return session["placements"].index(None) if session["member"] is None else session["member"]


def deviations(factors: "list[int]", forms: "list[int]") -> "list[int]":
    """How much each cell by itself reads more than the middle one, in hundredths of a percent."""
    gains = [(count_atoms(form) << 30) // max(each, 1) for each, form in zip(factors, forms)]
    middle = max(sorted(gains)[len(gains) // 2], 1)
    return [(20_000 * gain + middle) // (2 * middle) - 10_000 for gain in gains]


def zeros(platform: "Platform", session: "Session") -> "tuple[list[int], int]":
    """Each cell's new zero in counts, and the atoms that their rounding leaves over."""
    start, content = session["start"], session["content"]
    assert start is not None
    factors = session["factors"] or platform.factors_for(session["forms"])
    found, cells = [cell.zero for cell in platform.cells], range(len(start))
    if content is None:
        shift = platform.shift * platform.interval_atoms // INTERVAL  # it grows with the span
        return found, shift * sum(factors) // sum(platform.factors_for(session["forms"]))

    def excess() -> int:
        return sum((start[i] - PARTS * found[i]) * factors[i] for i in cells) // PARTS - content

    # Which cell bears what of the content cannot be known, so they get even shares.
    loose = cells if session["member"] is None or not content else (session["member"],)
    for i in loose:
        found[i] = (start[i] + PARTS // 2) // PARTS
    share = excess() // len(loose)
    for i in loose:
        found[i] += (2 * share + factors[i]) // (2 * factors[i])
    return found, excess()
