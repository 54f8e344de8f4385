"""Dropping the tares that a change of a scale's counts has made void."""

from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.claim import Claim

_TARE_DROPPED = "the tare was dropped: the scale was set up anew"


async def drop(claim: "Claim") -> None:
    scale, link = claim.scale(), claim.link
    if scale is None:
        return
    for each in claim.gateway.site.scales:
        if each.held_tare and scale in each.channels():
            with claim.gateway.site.pump:
                each.hold_tare(0)
            claim.notice = each.notice = _TARE_DROPPED
    if link.family.OWN_TARE:  # always: a scale that has had no weight has shown no tare
        try:
            await link.ask(link.module.driver.tare(0), True)
        except Refusal:
            raise Refusal("unknown-outcome", "the module's tare could not be cleared", 504)
        if scale.tare:
            scale.tare, claim.notice = 0, _TARE_DROPPED  # so it does not count as lost
            claim.gateway.site.scales.tares_changed = True
    # Whatever the ration, and before the doubt may end: no power cut may bring a void tare back.
    claim.gateway.tares.save_before_restart()
