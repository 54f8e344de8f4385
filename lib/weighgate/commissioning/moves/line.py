"""Changing a module's address, baud rate, format or protocol, with the configuration in step."""

from weighgate.commissioning.basics import bad_value, open_link
from weighgate.commissioning.claim import Claim
from weighgate.commissioning.moves.moving import line_of, move, record, require_vacant
from weighgate.drivers.base import family
from weighgate.errors import Refusal
from weighgate.polling import pending
from weighgate.polling.command import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import TypeVar

    from weighgate.commissioning.link import Link
    from weighgate.needs import Maintaining
    from weighgate.shapes import LineConfig, LineKey

    Choice = TypeVar("Choice", str, int)


async def change_line(gateway: "Maintaining", link: "Link", wishes: "dict[str, object]") -> None:
    module = link.module
    now = line_of(module.config)
    target = _target(link, now, wishes, getattr(gateway.platform, "bauds", None))
    steps = link.line_steps(now, target)
    claim = Claim(gateway, link, "a change of line settings")
    if link.line_exchange:
        await family(module.config["model"], link.line_exchange).begin(claim, target)
        return
    async with claim:
        stops = [step for at, step in enumerate(steps) if step not in [now] + steps[:at]]
        for stop in stops:
            await record(gateway, module, stop, save=False)
        await link.require_answer()
        for stop in stops:
            await require_vacant(module, stop)
        if "pending" in module.config:
            await _call_off(claim)  # first, since the file has room for only one
        for step in steps:
            if step != line_of(module.config):
                await _take_step(claim, step)
                claim.link = open_link(module)  # the protocol may be another now


def _target(
    link: "Link",
    now: "LineConfig",
    wishes: "dict[str, object]",
    port_bauds: "tuple[int, ...] | None",
) -> "LineConfig":
    facts = link.facts()
    for key in wishes:
        if key not in now:
            raise bad_value(key, "line settings are " + ", ".join(pending.LINE_KEYS))
    if not wishes:
        raise bad_value("line", "send any of " + ", ".join(pending.LINE_KEYS))

    def choose(key: "LineKey", choices: "tuple[Choice, ...]") -> "Choice":
        if key not in wishes:
            return now[key] if now[key] in choices else choices[0]  # type: ignore[return-value]
        for choice in choices:
            if str(choice).lower() == str(wishes[key]).lower():
                return choice
        raise bad_value(key, "use one of " + ", ".join(str(choice) for choice in choices))

    protocol = choose("protocol", facts.PROTOCOLS)
    baud = choose("baud", facts.BAUDS)
    if port_bauds is not None and baud not in port_bauds:
        raise bad_value("baud", "this gateway's port cannot run at %s" % baud)
    lowest, highest = facts.ADDRESSES[protocol]
    address = now["address"] - facts.ADDRESSES[now["protocol"]][0] + lowest
    if "address" in wishes:
        given = _whole(str(wishes["address"]).lower())
        highest = min(highest, link.highest_new_address)
        if given != address and not lowest <= given <= highest:
            raise bad_value("address", "use %d to %d" % (lowest, highest))
        address = given
    format = choose("format", facts.FORMATS[protocol])
    return {"protocol": protocol, "address": address, "baud": baud, "format": format}


def _whole(text: str) -> int:
    try:
        return int(text[2:], 16) if text.startswith("0x") else int(text)
    except ValueError:
        return -1


async def _call_off(claim: Claim) -> None:
    module = claim.link.module
    now = line_of(module.config)
    await claim.link.stage_line(now, now)
    await record(claim.gateway, module, None)


async def _take_step(claim: Claim, line: "LineConfig") -> None:
    gateway, link = claim.gateway, claim.link
    module = link.module
    now = line_of(module.config)
    await record(gateway, module, line)
    query = None
    try:
        query = await link.stage_line(now, line)
    except Refusal:
        try:
            await _call_off(claim)
        except Refusal:
            pass  # it may hold either, so both stay in the file
        raise
    finally:
        if query is None and "pending" in module.config:
            pending.watch(gateway, module)
    if query is not None:
        silence_ms = link.restart_ms if line["protocol"] != now["protocol"] else 0
        _, moved = await move(claim, query, silence_ms)
        if not moved:
            await link.stage_line(now, now)
            raise Refused("not-applied", "the module still answers at its old settings")
