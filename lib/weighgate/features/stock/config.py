"""A scale's `stock`, and the `stock` section."""

from weighgate.config.section import Section
from weighgate.scales.decimal_text import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.stock.zone import Change, Rule
    from weighgate.shapes import Profile

WEIGHTS = ("delivery_above", "use_above")
_DIGITS = "0123456789"


def read(top: Section, board: "Profile | None") -> None:
    stock = top.section("stock", ("time_zone",))
    if stock and (text := stock.text("time_zone")):
        try:
            parse_zone(text)
        except ValueError:
            stock.refuse("time_zone", 'use a POSIX rule, like "CET-1CEST,M3.5.0,M10.5.0/3"')


def read_scale(scale: Section) -> None:
    stock = scale.section("stock", WEIGHTS + ("settle_ms",))
    if not stock:
        return
    delivery, use = (stock.weight(key, scale.unit) for key in WEIGHTS)
    stock.whole("settle_ms", 100, 7_200_000, 600_000)
    if delivery == "0" or not stock.has("delivery_above"):
        stock.refuse("delivery_above", "give a weight below that of the smallest delivery")
    elif delivery and use:
        (delivery_counts, delivery_decimals), (use_counts, use_decimals) = (
            parse(delivery),
            parse(use),
        )
        if use_counts * 10**delivery_decimals >= delivery_counts * 10**use_decimals:
            stock.refuse("use_above", "use less than delivery_above")


def parse_zone(text: str) -> "Rule":
    """A POSIX TZ value whose changes are of the form Mm.w.d. ValueError for any other."""
    names, *changes = text.split(",")
    offsets, word, is_quoted = [], "", False
    for char in names + " ":
        is_quoted = char == "<" or is_quoted and char != ">"
        if not is_quoted and char in _DIGITS + "+-:":
            word += char
        elif word:
            offsets.append(-_seconds(word, 15))  # POSIX counts westwards
            word = ""
    has_summer = names[-1:] not in _DIGITS or len(offsets) == 2
    # A name like GMT+8 means east to people and west to POSIX, so it is refused.
    is_unclear = names[:4].upper() in ("UTC+", "UTC-", "GMT+", "GMT-")
    if names == text == "UTC":
        return 0, 0, ()
    if not 0 < len(offsets) < 3 or len(changes) != 2 * has_summer or is_unclear or "/" in names:
        raise ValueError
    if names[0] in _DIGITS + "+-:":
        raise ValueError
    summer_s = offsets[1] if offsets[1:] else offsets[0] + 3600 * has_summer
    return offsets[0], summer_s, tuple(map(_change, changes))


def _change(text: str) -> "Change":
    date, _, time = text.partition("/")
    month, week, weekday = map(int, date[1:].split("."))
    if date[0] != "M" or not (0 < month < 13 and 0 < week < 6 and 0 <= weekday < 7):
        raise ValueError
    return month, week, weekday, _seconds(time or "2", 167)


def _seconds(text: str, most_hours: int) -> int:
    hours, _, minutes = text.lstrip("+-").partition(":")
    if not (0 <= int(hours) <= most_hours and 0 <= int(minutes or "0") < 60):
        raise ValueError
    return (3600 * int(hours) + 60 * int(minutes or "0")) * (-1 if text[0] == "-" else 1)
