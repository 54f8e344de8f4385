"""A platform's factors from its cells' data sheet.

The sheet says what a millivolt weighs, but no module says how many counts it makes of one. So each
cell's signal and counts are read twice, and the load must change in between, by any amount.
"""

from weighgate.commissioning.basics import open_link
from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.features.platforms.cell import PARTS
from weighgate.features.platforms.routes import measured
from weighgate.features.silo_calibration.figures import ONE, Sheet, refuse_far_change
from weighgate.features.silo_calibration.proposal import (
    propose,
    to_atoms,
    within_capacity,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.platforms.shapes import Reading
    from weighgate.site import Site

    # The signal in billionths of a mV, how far that may be out, and the division in counts.
    Signal = tuple[int, int, int]
    Point = tuple[Reading, list[Signal]]

_LEAST_STEPS = const(50)  # so that the readings' rounding is 2% at most


async def calibrate(site: "Site", platform: "Any", session: "Any", body: dict) -> None:
    """The first call takes the first point, and any later one the second."""
    first = session.get("first_point")
    body = body if "sensitivity" in body or not first else dict(session["sheet"], **body)
    signals = await _signals(platform)
    sheet = Sheet(body, platform.unit(), [it.module.config["model"] for it in platform.members], 1)
    content = sheet.content and within_capacity(platform, "content", sheet.content)
    point = await _point(site, platform, signals)
    if content is None and platform.doubt:
        raise Refusal("in-doubt", "it is in doubt, so its zero cannot be kept")
    session["sheet"] = body
    if not first or first[0][1:] != point[0][1:]:
        session["first_point"], session["start"], session["factors"] = point, None, None
        if first:
            raise Refusal("wrong-step", "a cell has changed, so this is the first reading again")
        return
    factors, steps, rises = _factors(platform, sheet, first, point)
    old = platform.factors_for(point[0][1])
    new_rise, old_rise = (sum(a * b for a, b in zip(rises, each)) for each in (factors, old))
    ratio = max(new_rise * ONE // old_rise, 1)
    refuse_far_change(ratio, sheet.confirmed or not platform.calibrated)
    propose(platform, session, first[0], content, factors, (sheet.tolerance, steps), ratio)


async def _signals(platform: "Any") -> "list[Signal]":
    found = []
    for member in platform.members:
        try:
            link = open_link(member.module, member.channel(), True)
            (row,) = [each for _, each in link.parameters() if each.name == "signal"]
        except (Refusal, ValueError):
            words = "the module of scale %d (%s) reports no millivolts: use a delivery note"
            raise Refusal("no-signal", words % (member.id, member.name), 422)
        step = ONE // 10**row.values.decimals
        found.append((step * await link.read(row), step // 2, await link.division()))
    return found


async def _point(site: "Site", platform: "Any", before: "list[Signal]") -> "Point":
    """The signals are read on both sides of the counts, since they cannot be read with them."""
    reading = await measured(site, platform)
    pairs = zip(before, await _signals(platform))
    return reading, [((a[0] + b[0]) // 2, a[1] + abs(a[0] - b[0]) // 2, a[2]) for a, b in pairs]


def _factors(
    platform: "Any", sheet: Sheet, first: "Point", second: "Point"
) -> "tuple[list[int], int, list[int]]":
    """Also the worst cell's error from its readings, and how far each one's counts have moved."""
    factors, steps, rises = [], 0, []
    for index, member in enumerate(platform.members):
        one, other = first[1][index], second[1][index]
        signal, rise = other[0] - one[0], second[0][0][index] - first[0][0][index]
        error = ONE
        if signal * rise > 0:
            error = (one[1] + other[1]) * ONE // abs(signal) + PARTS * one[2] * ONE // abs(rise)
        if error * _LEAST_STEPS > ONE:
            words = "the load on scale %d (%s) has changed too little: wait, and read again"
            raise Refusal("too-light", words % (member.id, member.name))
        atoms = to_atoms(platform, sheet.full_weight) * signal // sheet.full_mv
        factors.append(max(PARTS * atoms // rise, 1))
        rises.append(abs(rise))
        steps = max(steps, error * ONE // (ONE - error))
    return factors, steps, rises
