"""From raw values on the wire to what users read. No float is ever made.

`decimals` is always the module's own, which only weights use.
"""

from weighgate.ondemand import load
from weighgate.scales.decimal_text import Exact

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.parameters.rows import Argument, Parameter, Values


def _shown(values: "Values", choice: "int | str") -> "Exact | str":
    return choice if isinstance(choice, str) else Exact(choice, values.decimals)


def decode(values: "Values", raw: "Any", decimals: int = 0) -> "Any":
    kind = values.kind
    if kind == "flag":
        return bool(raw)
    if kind == "hex":
        return "0x%04X" % raw
    if kind == "text":
        return "".join(chr(byte) if 32 <= byte < 127 else "?" for byte in raw.rstrip(b"\0 "))
    if kind == "float32":
        shortest = load("weighgate.commissioning.parameters.float32").to_decimal(raw)
        return shortest and Exact(*shortest)
    if kind == "coded":
        known = values.lowest <= raw <= values.highest
        return _shown(values, values.choices[raw - values.lowest]) if known else "code %d" % raw
    return Exact(raw, decimals if kind == "weight" else values.decimals)


def describe(
    row: "Parameter | Argument", decimals: "int | None", weight_unit: "str | None"
) -> dict:
    """What a form needs to ask for a parameter or an argument."""
    values = row.values
    field: dict[str, object] = {"name": row.name, "type": values.kind}
    unit = weight_unit if values.kind == "weight" else values.unit
    if unit:
        field["unit"] = unit
    if values.choices:
        field.update(type="choice", choices=[_shown(values, each) for each in values.choices])
    elif values.kind in ("hex", "text"):
        field["type"] = "text"
    elif values.kind != "flag" and (values.kind != "weight" or decimals is not None):
        places = (decimals or 0) if values.kind == "weight" else values.decimals
        field.update(min=Exact(values.lowest, places), max=Exact(values.highest, places))
        if values.kind == "float32":
            field["type"] = "number"
        else:
            field["decimals"] = places
    if getattr(row, "default", None) is not None:
        field["default"] = decode(values, row.default)  # type: ignore[union-attr]
    return field
