"""Carrying out a table's actions. Only one marked REPEATABLE is ever sent twice."""

from weighgate.drivers.rows import CALIBRATES, CONFIRMED, RESCALES, RESTARTS, WEIGHTLESS, ZEROES
from weighgate.errors import Refusal
from weighgate.maintenance import part
from weighgate.maintenance.claim import Claim, require_confirmation
from weighgate.ondemand import load
from weighgate.polling.command import NotSent, Refused
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.rows import Action
    from weighgate.maintenance.link import Link
    from weighgate.needs import Maintaining


async def run_action(
    gateway: "Maintaining", link: "Link", name: str, given: object, confirmed: object
) -> dict:
    action = link.action(name)
    if action.traits & CONFIRMED:
        require_confirmation(confirmed, name)
    async with Claim(gateway, link, name) as claim:
        raws = await part("planning").encode_arguments(link, action, given)
        # A reset or another range brings a calibration that nothing vouches for; a copy does not.
        replaces = action.traits & (RESCALES | CALIBRATES) == RESCALES and raws[1:] != [1]
        if replaces:
            claim.why = name + " has replaced its calibration"
        if action.traits & (CALIBRATES | WEIGHTLESS) == CALIBRATES and claim.scale() is not None:
            await _calibrate(claim, action, raws)
        else:
            await perform(claim, action, raws)
            if action.traits & (RESCALES | ZEROES) and not replaces:
                claim.verified()
        values = await part("reading").shown(link, action.shows) if action.shows else {}
    return {"values": values, "notice": claim.notice}


async def _calibrate(claim: Claim, action: "Action", raws: "list[int]") -> None:
    """Where the reading may not show a calibrated zero, a span could rest on an abandoned one."""
    link, activities = claim.link, claim.gateway.activities
    follows_zero, earlier_doubt = claim.zeroed_key() in activities, claim.scale().doubt
    empty = 0 if link.zeroes_at_once else None
    shown = await part("points").calibrate_point(claim, action, raws, empty)
    is_zero = action.name == "calibrate_zero"
    if not is_zero and follows_zero and claim.scale().doubt is earlier_doubt:
        claim.doubts().end([claim.scale()])  # that was a whole calibration
    if shown and (is_zero or follows_zero or link.zeroes_at_once and not link.zero_may_lag):
        claim.verified()
    else:
        claim.why = "calibrate_zero and then calibrate_span go together"
        claim.risk()
    if is_zero:
        activities[claim.zeroed_key()] = True


async def perform(claim: Claim, action: "Action", raws: "list[int]") -> None:
    link, traits = claim.link, action.traits
    moving = traits & RESTARTS and load("weighgate.maintenance.moving")
    before = claim.risk() if traits & (RESCALES | ZEROES) else None
    try:
        await shallow(moving.restart(claim, action, raws) if moving else link.perform(action, raws))
    except Refusal as error:
        if before and isinstance(error, (NotSent, Refused)):
            claim.spare(before)
        elif traits & RESCALES:
            await claim.rescaled()  # for all we know
        raise
    finally:
        link.forget()
    if traits & RESCALES:
        await claim.rescaled()
