"""Between raw values on the wire and what users read and write. No float is ever made.

`decimals` is always the module's own, which only weights use.
"""

from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.scales.decimal_text import Exact, parse, to_counts, to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.drivers.rows import Argument, Parameter, Values

_FLAG_WORDS = ("false", "true", "0", "1", "off", "on", "no", "yes")


def bad_value(name: str, problem: str) -> Refusal:
    return Refusal("bad-value", "%s: %s" % (name[:64], problem), 422)


def _places(values: "Values", decimals: int) -> int:
    return decimals if values.kind == "weight" else values.decimals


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
        shortest = load("weighgate.maintenance.float32").to_decimal(raw)
        return shortest and Exact(*shortest)
    if kind == "coded":
        known = values.lowest <= raw <= values.highest
        return _shown(values, values.choices[raw - values.lowest]) if known else "code %d" % raw
    return Exact(raw, _places(values, decimals))


def encode(
    row: "Parameter | Argument",
    given: object,
    decimals: int,
    bounded: bool = True,
    weight_unit: "str | None" = None,
) -> int:
    """The raw value; else a Refusal that says what would do."""
    values = row.values
    text = str(given)
    if values.kind != "flag" and text.strip("-.0123456789") and text not in (values.choices or ()):
        unit = weight_unit if values.kind == "weight" else values.unit
        try:
            text = load("weighgate.typed_weight").to_plain(text, unit)
        except ValueError as error:
            if not values.choices:
                raise bad_value(
                    row.name, "%s; the range is %s" % (error, in_words(values, decimals))
                )
    try:
        return _encode(values, text, _places(values, decimals), bounded)
    except ValueError:
        allowed = in_words(values, decimals)
        raise bad_value(row.name, "%s is not possible; use %s" % (text[:32], allowed))


def _encode(values: "Values", text: str, places: int, bounded: bool) -> int:
    if values.kind == "flag":
        return _FLAG_WORDS.index(text.lower()) & 1
    if values.kind == "float32":
        counts, given = parse(text)
        if bounded and not values.lowest <= counts * 10**places // 10**given <= values.highest:
            raise ValueError
        return load("weighgate.maintenance.float32").from_decimal(counts, given)
    if values.choices:
        choice = text if text in values.choices else to_counts(text, places)
        index = values.choices.index(choice)
        return values.lowest + index if values.kind == "coded" else values.choices[index]
    raw = to_counts(text, places)
    if bounded and not values.lowest <= raw <= values.highest:
        raise ValueError
    return raw


def in_words(values: "Values", decimals: int) -> str:
    if values.kind == "flag":
        return "true or false"
    places = _places(values, decimals)
    unit = " " + values.unit if values.unit else ""
    if values.choices:
        words = (c if isinstance(c, str) else to_text(c, places) for c in values.choices)
        return "one of " + ", ".join(words) + unit
    span = "%s to %s%s" % (to_text(values.lowest, places), to_text(values.highest, places), unit)
    return span if values.kind == "float32" else "%s, in steps of %s" % (span, to_text(1, places))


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
        places = _places(values, decimals or 0)
        field.update(min=Exact(values.lowest, places), max=Exact(values.highest, places))
        if values.kind == "float32":
            field["type"] = "number"
        else:
            field["decimals"] = places
    if getattr(row, "default", None) is not None:
        field["default"] = decode(values, row.default)  # type: ignore[union-attr]
    return field
