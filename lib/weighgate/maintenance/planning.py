"""From what a person asks for to raw values. All of it is checked before anything is sent."""

from weighgate.drivers.rows import WRITABLE
from weighgate.maintenance.link import bad_value
from weighgate.maintenance.values import encode

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.rows import Action
    from weighgate.maintenance.link import Link


async def decimals_for(link: "Link", given: "dict[str, object]") -> int:
    if "decimals" in given:
        return encode(link.parameter("decimals"), given["decimals"], 0)
    weighs = any(link.parameter(name).values.kind == "weight" for name in given)
    return await link.read(link.parameter("decimals")) if weighs else 0


async def _unit_for(link: "Link", given: "dict[str, object]") -> "str | None":
    if "unit" not in given:
        return await link.weight_unit()
    row = link.parameter("unit")
    return row.values.choices[encode(row, given["unit"], 0)]


async def plan(
    link: "Link", given: "dict[str, object]", may_keep: bool = False
) -> "dict[str, int]":
    """Raw values by name. With `may_keep`, one out of range passes if the module has it now."""
    link.wanted = {}
    decimals = await decimals_for(link, given)
    raws = {}
    for name in given:
        row = link.parameter(name)
        if not row.traits & WRITABLE:
            mend = "change it with the line settings" if name.startswith("stored_") else ""
            if name == "power_on_zero":
                mend = "all ten channels are set together, by the action set_power_on_zero"
            raise bad_value(name, mend or "it can only be read")
        unit = await _unit_for(link, given) if row.values.kind == "weight" else None
        raws[name] = encode(row, given[name], decimals, not may_keep, unit)
        if may_keep and raws[name] != await link.read(row):
            encode(row, given[name], decimals, True, unit)
    link.wanted = raws
    await link.check()
    return raws


async def encode_arguments(
    link: "Link", action: "Action", given: object, within_capacity: bool = True
) -> "list[int]":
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
            if within_capacity and raws[-1] > await link.raw("capacity"):
                raise bad_value(each.name, "it is more than the scale's capacity")
    return raws
