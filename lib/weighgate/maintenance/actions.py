"""Carrying out a table's actions. Only one marked REPEATABLE is ever sent twice."""

from weighgate.drivers.rows import CALIBRATES, CONFIRMED, RESCALES, RESTARTS, WEIGHTLESS
from weighgate.errors import Refusal
from weighgate.maintenance.claim import Claim, require_confirmation
from weighgate.maintenance.values import bad_value, decode, encode
from weighgate.ondemand import load
from weighgate.polling.command import NoReply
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
        raws = await encode_arguments(link, action, given)
        if action.traits & (CALIBRATES | WEIGHTLESS) == CALIBRATES and claim.scale() is not None:
            await load("weighgate.maintenance.points").calibrate_point(claim, action, raws)
        else:
            await perform(claim, action, raws)
        values = await _shown(link, action.shows)
    return {"values": values, "notice": claim.notice}


async def _shown(link: "Link", name: "str | None") -> dict:
    if name is None:
        return {}
    try:
        return {name: decode(link.parameter(name).values, await link.raw(name))}
    except Refusal:
        return {name: None}  # the action is done all the same


async def encode_arguments(link: "Link", action: "Action", given: object) -> "list[int]":
    if not isinstance(given, dict):
        raise bad_value("arguments", "send an object")
    names = [each.name for each in action.arguments if each.name]
    for name in given:
        if name not in names:
            raise bad_value(name, "%s takes %s" % (action.name, ", ".join(names) or "no argument"))
    raws = []
    for each in action.arguments:
        if each.name not in given:
            if each.default is None:
                raise bad_value(each.name, "it is missing")
            raws.append(each.default)
        elif each.values.kind != "weight":
            raws.append(encode(each, given[each.name], 0))
        else:
            decimals, unit = await link.raw("decimals"), await link.weight_unit()
            raws.append(encode(each, given[each.name], decimals, True, unit))
            if raws[-1] > await link.raw("capacity"):
                raise bad_value(each.name, "it is more than the scale's capacity")
    return raws


async def perform(claim: Claim, action: "Action", raws: "list[int]") -> None:
    link = claim.link
    if action.traits & RESCALES:
        claim.withhold()
    try:
        if action.traits & RESTARTS:
            await shallow(load("weighgate.maintenance.moving").restart(claim, action, raws))
        else:
            await shallow(link.perform(action, raws))
    except NoReply:
        await _took_effect(claim, action)  # for all we know
        raise
    finally:
        link.forget()
    await _took_effect(claim, action)


async def _took_effect(claim: Claim, action: "Action") -> None:
    if action.traits & CALIBRATES:
        claim.calibrated = True
    if action.traits & RESCALES:
        await claim.rescaled()
