"""Writing parameters: only those that differ are sent, and all are read back."""

from weighgate.drivers.rows import CONFIRMED, RESCALES, WRITABLE
from weighgate.errors import Refusal
from weighgate.maintenance import part
from weighgate.maintenance.claim import Claim, require_confirmation
from weighgate.maintenance.link import bad_value, follow_up
from weighgate.polling.command import NoReply, NotSent, Refused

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
        raws = await part("planning").plan(link, given)
        decimals = await part("planning").decimals_for(link, given)
        try:
            await apply(claim, raws, changed)
        except Refusal as error:
            error.details = {"changed": changed}
            raise
        claim.verified()
        notice = await link.remark() or claim.notice
    decode = part("describing").decode
    values = {name: decode(link.parameter(name).values, raws[name], decimals) for name in raws}
    return {"values": values, "changed": changed, "notice": notice}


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
    link, before = claim.link, None
    if row.traits & RESCALES:
        if link.family.OWN_TARE:  # first: after a power cut, nothing would show that it is void
            claim.withhold()
            await claim.rescaled()
        before = claim.risk()
    try:
        try:
            await link.write(row, raw)
        except (NoReply, Refused) as error:
            link.forget()  # a refusal may be that of a repeat, so it is read back too
            if await follow_up(link.read(row)) != raw:
                if isinstance(error, Refused):
                    raise error
                raise Refused("not-applied", "the request was lost")
    except (NotSent, Refused):
        if before:
            claim.spare(before)
        before = None
        raise
    finally:
        if before and not link.family.OWN_TARE:
            await claim.rescaled()
