"""Restoring the power-up zero, which is set for all ten channels together."""

from weighgate.commissioning.claim import Claim
from weighgate.commissioning.parts import Part
from weighgate.polling.command import Refused


async def set_together(claim: Claim, plans: list) -> None:
    """A register that cannot be read may well say "on" for all: that is not restored."""
    link, off_mask, differing = claim.link, 0, []
    for plan in plans:
        link.channel, is_off = plan.channel, plan.together == "off"
        off_mask |= is_off << plan.channel - 1
        try:
            if plan.together and await link.read(link.parameter("power_on_zero")) != is_off:
                differing.append(plan)
        except Refused:
            differing.append(plan)
    usable = off_mask and all(plan.together in ("on", "off") for plan in plans)
    if differing and usable:
        with Part("parameters.performing") as performing:
            await performing.perform(claim, link.action("set_power_on_zero"), [off_mask])
    for plan in differing:
        plan.report("changed" if usable else "skipped", ["power_on_zero"])
