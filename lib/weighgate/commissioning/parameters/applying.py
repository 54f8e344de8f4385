"""Making a module hold raw values: only those that differ are sent, and all are read back."""

from weighgate.commissioning.basics import follow_up
from weighgate.commissioning.parameters.rows import RESCALES
from weighgate.errors import Refusal
from weighgate.polling.command import NoReply, NotSent, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.claim import Claim
    from weighgate.commissioning.link import Link
    from weighgate.commissioning.parameters.rows import Parameter


async def _differing(link: "Link") -> "list[Parameter]":
    rows = []
    for _, row in link.parameters():
        if row.name in link.wanted and await link.read(row) != link.wanted[row.name]:
            rows.append(row)
    return rows


async def apply(claim: "Claim", raws: "dict[str, int]", changed: "list[str]") -> None:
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


async def put_back(claim: "Claim", raws: "dict[str, int]") -> bool:
    """Whether the module took them. It raises while another try may yet do."""
    try:
        await apply(claim, raws, [])
    except Refusal as error:
        if isinstance(error, NotSent) or error.code in ("unknown-outcome", "storage"):
            raise
        return False
    return True


async def _write(claim: "Claim", row: "Parameter", raw: int) -> None:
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
