"""Reading parameters."""

from weighgate.commissioning.parameters.rows import CONFIRMED, LIVE, WRITABLE
from weighgate.drivers.state import VALID
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.polling.command import Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.commissioning.link import Link
    from weighgate.commissioning.parameters.rows import Parameter

_DESCRIBING = "weighgate.commissioning.parameters.describing"  # loaded once the reading is over


def weight_unit(link: "Link") -> "str | None":
    scale: Any = link.module.channels[link.channel - 1]
    return None if scale is None else scale.unit()


async def read_fields(link: "Link", rows: "list[tuple[str, Parameter]]") -> "Iterator[dict]":
    """Reads them all now, but describes one at a time, to spare the heap."""
    decimals = 0
    if any(row.values.kind == "weight" for _, row in rows):
        decimals = await link.raw("decimals")
    raws = []
    for _, row in rows:
        raws.append(await _read(link, row))
    link.forget()
    unit, describing = weight_unit(link), load(_DESCRIBING)
    return (_field(describing, each, raw, decimals, unit) for each, raw in zip(rows, raws))


async def shown(link: "Link", name: str) -> dict:
    """The parameter that an action has affected."""
    try:
        raw = await link.raw(name)
        return {name: load(_DESCRIBING).decode(link.parameter(name).values, raw)}
    except Refusal:
        return {name: None}  # the action is done all the same


async def _read(link: "Link", row: "Parameter") -> "Any":
    """The raw value, or why there is none."""
    try:
        raw = await link.read(row)
    except Refused as error:
        return error.message
    scale: Any = link.module.channels[link.channel - 1]
    if row.traits & LIVE and scale is not None and not scale.state & VALID:
        return "no valid weight: %s" % scale.why_not()
    return raw


def _field(
    describing: "Any",
    grouped: "tuple[str, Parameter]",
    raw: "Any",
    decimals: int,
    unit: "str | None",
) -> dict:
    group, row = grouped
    field = describing.describe(row, decimals, unit)
    field.update(
        group=group, writable=bool(row.traits & WRITABLE), confirm=bool(row.traits & CONFIRMED)
    )
    if isinstance(raw, str):
        field.update(value=None, error=raw)
    else:
        field["value"] = describing.decode(row.values, raw, decimals)
    return field
