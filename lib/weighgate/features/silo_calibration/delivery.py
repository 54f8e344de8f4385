"""A platform's span from a delivery note: all factors grow as the note is to the rise it showed."""

from weighgate.compat import const
from weighgate.drivers.state import FORM, VALID
from weighgate.errors import Refusal
from weighgate.features.platforms.cell import PARTS
from weighgate.features.platforms.routes import measured
from weighgate.features.platforms.scale import INTERVAL
from weighgate.features.silo_calibration.figures import ONE, Figures, bad, refuse_far_change
from weighgate.features.silo_calibration.proposal import (
    propose,
    to_atoms,
    within_capacity,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Reading
    from weighgate.site import Site

_KEYS = ("before", "amount", "after", "used", "content", "tolerance", "confirm")
_LEAST_STEPS = const(50)  # so that the readings' rounding is 2% at most
_ANY_READING = -(10**18)


async def calibrate(site: "Site", platform: "Platform", session: "Any", body: dict) -> None:
    figures = Figures(body, _KEYS, platform.unit())
    before = to_atoms(platform, figures.weight("before", _ANY_READING))
    amount = within_capacity(platform, "amount", figures.weight("amount", 1))
    gain = amount - (to_atoms(platform, figures.weight("used")) if figures.has("used") else 0)
    if gain <= 0:
        raise bad("used", "use less than the amount")
    held = None
    if figures.has("content"):
        held = within_capacity(platform, "content", figures.weight("content"))
    tolerance = figures.tolerance(5) * amount // gain
    # With the reading after it, any moment will do: the silo may be in use again.
    reading = _glance(site, platform) if figures.has("after") else await measured(site, platform)
    if platform.doubt or reading[1] != [cell.form for cell in platform.cells]:
        raise Refusal("in-doubt", "it is in doubt, so its readings say nothing of a delivery")
    old = platform.factors_for(reading[1])
    now = after = _weigh(platform, reading[0])
    if figures.has("after"):
        after = to_atoms(platform, figures.weight("after", _ANY_READING))
    # Each of two readings is up to half an interval out, and half a count of every cell.
    rise, step = after - before, platform.interval_atoms + sum(old)
    if rise <= 0:
        raise Refusal("no-load", "the reading has not risen from that before the delivery")
    if rise < _LEAST_STEPS * step:
        raise Refusal("too-light", "the reading has risen too little: wait for a larger delivery")
    ratio = gain * ONE // rise
    note = before, amount
    used = _notes_in_force(platform, old)
    if note in [each[0] for each in used] and not figures.confirmed:
        words = "this note has been used for the present calibration: its readings no longer hold"
        raise Refusal("far-apart", words)
    refuse_far_change(ratio, figures.confirmed)
    content = None if held is None else held + (now - before) * gain // rise
    factors = [max(each * gain // rise, 1) for each in old]
    errors = tolerance, step * ONE // (rise - step)
    propose(platform, session, reading, content, factors, errors, ratio)
    _remember(platform, used + [(note, factors)] * (factors != old))


def _notes_in_force(platform: "Any", factors: "list[int]") -> "list[Any]":
    """Those that gave it these factors, since the gateway started."""
    return [each for each in getattr(platform, "notes", ()) if each[1] == factors][-1:]


def _remember(platform: "Any", notes: "list[Any]") -> None:
    platform.notes = notes


def _glance(site: "Site", platform: "Platform") -> "Reading":
    with site.pump:
        site.freshness.expire()
        for member in platform.members:
            if not member.state & VALID:
                words = (member.id, member.name, member.why_not())
                raise Refusal("not-valid", "scale %d (%s) has no weight: %s" % words)
        forms = [each.state & FORM for each in platform.members]
        return [PARTS * each.gross for each in platform.members], forms, platform.changes


def _weigh(platform: "Platform", parts: "list[int]") -> int:
    """In atoms, by the present calibration and unrounded."""
    loads = [(each - PARTS * it.zero) * it.factor for each, it in zip(parts, platform.cells)]
    return sum(loads) // PARTS - platform.shift * platform.interval_atoms // INTERVAL
