"""The steps that take a reading: zero, then span or the corners. They change only the session."""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.platforms.measure import PARTS, forms_of, measure
from weighgate.platforms.session import old_factors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.platforms.scale import Platform
    from weighgate.platforms.shapes import Session
    from weighgate.scales.table import ScaleSite

# Each reading is up to half a count out, and the corners' equations multiply that.
_LEAST_SPAN_COUNTS = const(100)
_LEAST_CORNER_COUNTS = const(500)
_NO_RESPONSE = const(50)  # a rise is none if it is this many times less than an even share
_TOO_ALIKE = "the placements are too alike: put the weight right over scale %d (%s)"


async def zero(
    site: "ScaleSite", platform: "Platform", session: "Session", content: "int | None"
) -> None:
    forms, changes = forms_of(site, platform), platform.changes
    for index, cell in enumerate(platform.cells):
        if platform.calibrated and cell.form != forms[index]:
            if content is None or session["member"] not in (None, index):
                words = "scale %d (%s) has changed, so what it had cannot be kept"
                raise _about(platform, index, "in-doubt", words)
    if content is None and platform.doubt:
        raise Refusal("in-doubt", "it is in doubt, so its zero cannot be kept")
    session["start"] = await measure(site, platform, old_factors(platform, forms), forms)
    session["forms"], session["content"], session["factors"] = forms, content, None
    session["placements"], session["changes"] = [None] * len(forms), changes


async def load_step(
    site: "ScaleSite", platform: "Platform", session: "Session", weight: int, at: "int | None"
) -> None:
    """`at` is the index of the cell under the weight; None for a span."""
    start, old = session["start"], old_factors(platform, session["forms"])
    if start is None:
        raise Refusal("wrong-step", "first empty the platform and take its zero")
    now = await measure(site, platform, old, session["forms"])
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
        _add_corner(platform, session, at, weight, rises)
    else:
        own = weight - sum(loads) + loads[at]
        if 2 * len(old) * own < weight:
            raise _about(platform, at, "too-alike", "put the weight nearer to scale %d (%s)")
        session["placements"][at] = (weight, rises)
        session["factors"] = old[:at] + [own // rises[at]] + old[at + 1 :]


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


def _add_corner(
    platform: "Platform", session: "Session", at: int, weight: int, rises: "list[int]"
) -> None:
    corners, placements = load("weighgate.platforms.corners"), list(session["placements"])
    placements[at] = (weight, rises)
    if any(other != at and corners.are_alike(placements, at, other) for other in range(len(rises))):
        raise _about(platform, at, "too-alike", _TOO_ALIKE)
    session["placements"], session["factors"] = placements, None
    if all(placements):
        try:
            session["factors"] = corners.solve(placements)
        except corners.TooAlike as error:
            placements[error.args[0]] = None
            raise _about(platform, error.args[0], "too-alike", _TOO_ALIKE)


def _about(platform: "Platform", index: int, code: str, words: str) -> Refusal:
    member = platform.members[index]
    refusal = Refusal(code, words % (member.id, member.name))
    refusal.details = {"member": member.id}
    return refusal
