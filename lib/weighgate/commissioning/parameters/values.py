"""From what users write to raw values on the wire. No float is ever made.

`decimals` is always the module's own, which only weights use.
"""

from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.parts import Part
from weighgate.ondemand import load
from weighgate.scales.decimal_text import parse, to_counts, to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.parameters.rows import Argument, Parameter, Values

_FLAG_WORDS = ("false", "true", "0", "1", "off", "on", "no", "yes")


def _places(values: "Values", decimals: int) -> int:
    return decimals if values.kind == "weight" else values.decimals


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
    may_be_noisy = "." in text and len(text) > 8 and values.kind != "float32"
    is_typed = may_be_noisy or text.strip("-.0123456789")
    if values.kind != "flag" and is_typed and text not in (values.choices or ()):
        unit = weight_unit if values.kind == "weight" else values.unit
        try:
            with Part("weighgate.typed_weight") as typed_weight:
                text = typed_weight.to_plain(text, unit)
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
        return load("weighgate.commissioning.parameters.float32").from_decimal(counts, given)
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
