"""Writing parameters: all are checked before any is sent."""

from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.claim import OTHER_FORM, Claim, require_confirmation
from weighgate.commissioning.parameters.rows import CALIBRATES, CONFIRMED, RESCALES, WRITABLE
from weighgate.commissioning.parts import Part
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.link import Link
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
        with Part("parameters.planning") as planning:
            raws = await planning.plan(link, given)
        rows = [link.parameter(name) for name in raws]
        weighs = any(row.values.kind == "weight" for row in rows)
        decimals = await link.raw("decimals") if weighs else 0
        is_provable = True  # by reading it back, which says nothing of what the counts now mean
        for row in rows:
            if row.traits & RESCALES and await link.read(row) != raws[row.name]:
                if not row.traits & CALIBRATES:
                    is_provable, claim.why = False, OTHER_FORM
                claim.foresee()  # now, while the heap has room
        try:
            with Part("parameters.applying") as applying:
                await applying.apply(claim, raws, changed)
        except Refusal as error:
            error.details = {"changed": changed}
            raise
        if is_provable:
            claim.verified()
        notice = await link.remark() or claim.notice
    if claim.risks and claim.notice != notice:  # the doubt, which began as the claim ended
        notice = "; ".join([it for it in (claim.notice, notice) if it])
    with Part("weighgate.commissioning.parameters.describing") as describing:
        values = {row.name: describing.decode(row.values, raws[row.name], decimals) for row in rows}
    return {"values": values, "changed": changed, "notice": notice}
