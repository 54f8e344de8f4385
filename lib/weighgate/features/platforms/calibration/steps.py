"""What a reading means at each step: zero, then span or the corners. Only the session changes."""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.features.platforms.cell import PARTS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Placement, Reading, Session

# Each reading is up to half a count out, and the corners' equations multiply that.
_LEAST_SPAN_COUNTS = const(100)
_LEAST_CORNER_COUNTS = const(500)
_NO_RESPONSE = const(50)  # a rise is none if it is this many times less than an even share


def take(
    platform: "Platform",
    session: "Session",
    reading: "Reading",
    weight: "int | None",
    at: "int | None",
    content: "int | None" = None,
) -> "Placement | None":
    """With no `weight` it is the zero. `at` is the index of the cell under it; None for a span.

    Returns what is for `corners` to place.
    """
    if weight is None:
        _zero(platform, session, reading, content)
        return None
    if reading[1:] != (session["forms"], session["changes"]):
        session["start"] = session["factors"] = None
        raise Refusal("wrong-step", "a cell has changed since the zero: take the zero again")
    return _load(platform, session, reading[0], weight, at)


def _zero(
    platform: "Platform", session: "Session", reading: "Reading", content: "int | None"
) -> None:
    if content is None and platform.doubt:
        raise Refusal("in-doubt", "it is in doubt, so its zero cannot be kept")
    for index, cell in enumerate(platform.cells if platform.calibrated else ()):
        if cell.form != reading[1][index] and session["member"] not in (None, index):
            raise _about(platform, index, "in-doubt", "scale %d (%s) has changed: calibrate it too")
    session["start"], session["forms"], session["changes"] = reading
    session["content"], session["factors"] = content, None
    session["placements"] = [None] * len(platform.cells)


def _load(
    platform: "Platform", session: "Session", now: "list[int]", weight: int, at: "int | None"
) -> "Placement | None":
    start, old = session["start"] or (), platform.factors_for(session["forms"])
    rises = [after - before for before, after in zip(start, now)]
    loads = [rise * factor for rise, factor in zip(rises, old)]
    by_corners = at is not None and session["member"] is None and len(old) > 1
    _check_rises(platform, rises, loads, at, by_corners)
    session["weight"] = weight
    weight *= PARTS
    if at is None:
        session["placements"] = [None] * len(old)
        session["factors"] = [factor * weight // sum(loads) for factor in old]
    elif by_corners:
        return weight, rises
    else:
        own = weight - sum(loads) + loads[at]
        if 2 * len(old) * own < weight:
            raise _about(platform, at, "too-alike", "put the weight nearer to scale %d (%s)")
        session["placements"][at] = (weight, rises)
        session["factors"] = old[:at] + [own // rises[at]] + old[at + 1 :]
    return None


def _check_rises(
    platform: "Platform", rises: "list[int]", loads: "list[int]", at: "int | None", corner: bool
) -> None:
    counts = sum(abs(rise) for rise in rises) // PARTS
    if counts <= 2 * len(rises):
        if at is None:
            raise Refusal("no-load", "no cell has moved since the zero: put the weight on")
        words = "no cell has moved: put the weight on, or check the wires of scale %d (%s)"
        raise _about(platform, at, "no-load", words)
    least = sum(abs(each) for each in loads) // (_NO_RESPONSE * len(loads))
    for index in range(len(loads)) if at is None else (at,):
        if loads[index] < -least:
            words = "scale %d (%s) runs backwards: swap its signal wires, or turn the cell over"
            raise _about(platform, index, "wrong-direction", words)
        if loads[index] <= least:
            words = "scale %d (%s) does not respond: check its wires, and that it bears weight"
            raise _about(platform, index, "no-response", words)
    if counts < (_LEAST_CORNER_COUNTS if corner else _LEAST_SPAN_COUNTS):
        words = "the weight is too light, at %d counts: use more, or give the modules more decimals"
        raise Refusal("too-light", words % counts)


def _about(platform: "Platform", index: int, code: str, words: str) -> Refusal:
    member = platform.members[index]
    refusal = Refusal(code, words % (member.id, member.name))
    refusal.details = {"member": member.id}
    return refusal
