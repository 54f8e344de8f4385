"""Carrying out one of a table's actions, and saying whether its scale may be trusted after it."""

from weighgate.commissioning.claim import ZEROED, Claim, require_confirmation
from weighgate.commissioning.parameters.rows import (
    CALIBRATES,
    CONFIRMED,
    RESCALES,
    WEIGHTLESS,
    ZEROES,
)
from weighgate.commissioning.parts import Part
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.link import Link
    from weighgate.commissioning.parameters.rows import Action
    from weighgate.needs import Maintaining

_READING = "weighgate.commissioning.parameters.reading"


async def run_action(
    gateway: "Maintaining", link: "Link", name: str, given: object, confirmed: object
) -> dict:
    action = link.action(name)
    if action.traits & CONFIRMED:
        require_confirmation(confirmed, name)
    async with Claim(gateway, link, name) as claim:
        with Part("parameters.arguments") as arguments:
            raws = await arguments.encode_arguments(link, action, given)
        # A reset or another range brings a calibration that nothing vouches for; a copy does not.
        replaces = action.traits & (RESCALES | CALIBRATES) == RESCALES and raws[1:] != [1]
        if replaces:
            claim.why = name + " has replaced its calibration"
        if action.traits & (CALIBRATES | WEIGHTLESS) == CALIBRATES and claim.scale() is not None:
            await _calibrate(claim, action, raws)
        else:
            with Part("parameters.performing") as performing:
                await performing.perform(claim, action, raws)
            if action.traits & (RESCALES | ZEROES) and not replaces:
                claim.verified()
        values = await load(_READING).shown(link, action.shows) if action.shows else {}
    return {"values": values, "notice": claim.notice}


async def _calibrate(claim: Claim, action: "Action", raws: "list[int]") -> None:
    """Where the reading may not show a calibrated zero, a span could rest on an abandoned one."""
    link, jobs = claim.link, claim.gateway.jobs
    key = ZEROED % (link.module.name, link.channel)
    follows_zero, earlier_doubt = key in jobs, claim.scale().doubt
    empty = 0 if link.zeroes_at_once else None
    with Part("calibration.points") as points:
        shown = await points.calibrate_point(claim, action, raws, empty)
    is_zero = action.name == "calibrate_zero"
    if shown and (is_zero or follows_zero or link.zeroes_at_once and not link.zero_may_lag):
        claim.verified(follows_zero and not is_zero and claim.scale().doubt is earlier_doubt)
    else:
        claim.why = "calibrate_zero and then calibrate_span go together"
        claim.risk()
    if is_zero:
        jobs[key] = True
