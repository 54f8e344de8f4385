"""Writing parameters: all are checked first, only those that differ are sent, all are read back."""

from weighgate.drivers.rows import CONFIRMED, RESCALES, WRITABLE
from weighgate.errors import Refusal
from weighgate.maintenance.claim import Claim, require_confirmation
from weighgate.maintenance.link import follow_up
from weighgate.maintenance.values import bad_value, decode, encode
from weighgate.polling.command import NoReply, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.rows import Parameter
    from weighgate.maintenance.link import Link
    from weighgate.needs import Maintaining


async def write_parameters(
    gateway: "Maintaining", link: "Link", given: object, confirmed: object
) -> dict:
    if not isinstance(given, dict) or not given:
        raise bad_value("values", 'send an object, such as {"decimals": 2}')
    for name in given:
        if link.parameter(name).traits & CONFIRMED and link.parameter(name).traits & WRITABLE:
            require_confirmation(confirmed, "a change of " + name)
    changed: list[str] = []
    async with Claim(gateway, link, "a change of parameters") as claim:
        raws = await plan(link, given)
        try:
            await apply(claim, raws, changed)
        except Refusal as error:
            error.details = {"changed": changed}
            raise
        decimals = await _decimals_for(link, given)
        values = {name: decode(link.parameter(name).values, raws[name], decimals) for name in raws}
        notice = await link.remark() or claim.notice
    return {"values": values, "changed": changed, "notice": notice}


async def _decimals_for(link: "Link", given: "dict[str, object]") -> int:
    if "decimals" in given:
        return encode(link.parameter("decimals"), given["decimals"], 0)
    weighs = any(link.parameter(name).values.kind == "weight" for name in given)
    return await link.read(link.parameter("decimals")) if weighs else 0


async def _unit_for(link: "Link", given: "dict[str, object]") -> "str | None":
    if "unit" not in given:
        return await link.weight_unit()
    row = link.parameter("unit")
    return decode(row.values, encode(row, given["unit"], 0))


async def plan(
    link: "Link", given: "dict[str, object]", may_keep: bool = False
) -> "dict[str, int]":
    """Raw values by name. With `may_keep`, one out of range passes if the module has it now."""
    decimals = await _decimals_for(link, given)
    raws = {}
    for name in given:
        row = link.parameter(name)
        if not row.traits & WRITABLE:
            mend = "change it with the line settings" if name.startswith("stored_") else ""
            raise bad_value(name, mend or "it can only be read")
        unit = await _unit_for(link, given) if row.values.kind == "weight" else None
        raws[name] = encode(row, given[name], decimals, not may_keep, unit)
        if may_keep and raws[name] != await link.read(row):
            encode(row, given[name], decimals, True, unit)
    link.wanted = raws
    await link.check()
    return raws


async def _differing(link: "Link") -> "list[Parameter]":
    rows = []
    for _, row in link.parameters():
        if row.name in link.wanted and await link.read(row) != link.wanted[row.name]:
            rows.append(row)
    return rows


async def apply(claim: Claim, raws: "dict[str, int]", changed: "list[str]") -> None:
    """Make the module hold `raws`. Names go into `changed` as it takes them."""
    link = claim.link
    link.wanted = raws
    rows = await _differing(link)
    # One parameter may bound or reset another. A second round settles both, in any order.
    for is_last in (False, True):
        if not rows:
            return
        for row in rows:
            try:
                await _write(claim, row, raws[row.name])
                if row.name not in changed:
                    changed.append(row.name)
            except Refused as error:
                if is_last or len(rows) == 1:
                    raise Refused(error.code, "%s: %s" % (row.name, error.message))
        link.forget()
        rows = await follow_up(_differing(link))
    if rows:
        changed[:] = [name for name in changed if link.parameter(name) not in rows]
        raise Refusal("not-applied", "%s: the module did not keep the value" % rows[0].name)


async def _write(claim: Claim, row: "Parameter", raw: int) -> None:
    link = claim.link
    if row.traits & RESCALES:
        claim.withhold()
    try:
        await link.write(row, raw)
    except NoReply:
        link.forget()
        try:
            if await follow_up(link.read(row)) != raw:
                raise Refused("not-applied", "the request was lost")
        except NoReply:
            if row.traits & RESCALES:
                await claim.rescaled()
            raise
    if row.traits & RESCALES:
        await claim.rescaled()
