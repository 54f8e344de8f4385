"""From what a person asks for to raw values. All of it is checked before anything is sent."""

from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.parameters.rows import WRITABLE
from weighgate.commissioning.parts import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.link import Link


async def plan(
    link: "Link", given: "dict[str, object]", may_keep: bool = False
) -> "dict[str, int]":
    """Raw values by name. With `may_keep`, one out of range passes if the module has it now."""
    raws: dict[str, int] = {}
    link.wanted = raws
    with Part("parameters.values") as values:
        # Decimals and unit first, since a weight is read in those that will hold.
        for name in sorted(given, key=lambda name: name not in ("decimals", "unit")):
            row = link.parameter(name)
            if not row.traits & WRITABLE:
                raise bad_value(name, _why_fixed(link, name))
            weighs = row.values.kind == "weight"
            decimals = await link.raw("decimals") if weighs else 0
            unit = await link.weight_unit() if weighs else None
            raw = values.encode(row, given[name], decimals, not may_keep, unit)
            if may_keep and raw != await link.read(row):
                values.encode(row, given[name], decimals, True, unit)
            mend = name == "unit" and not may_keep and link.module.config.get("advice")
            if mend and raw != await link.read(row):
                raise bad_value(name, mend)
            raws[name] = raw
    await link.check()
    return raws


def _why_fixed(link: "Link", name: str) -> str:
    if name in link.set_together:
        return link.set_together[1]
    return (
        "change it with the line settings" if name.startswith("stored_") else "it can only be read"
    )
