"""From the arguments that a person gives an action to raw values."""

from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.parts import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.link import Link
    from weighgate.commissioning.parameters.rows import Action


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
            continue
        weighs = each.values.kind == "weight"
        decimals = await link.raw("decimals") if weighs else 0
        unit = await link.weight_unit() if weighs else None
        with Part("parameters.values") as values:
            raws.append(values.encode(each, given[each.name], decimals, True, unit))
        if weighs and within_capacity and raws[-1] > await link.raw("capacity"):
            raise bad_value(each.name, "it is more than the scale's capacity")
    return raws
