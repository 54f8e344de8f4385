"""Checks a map, and fills in what it leaves out. docs/modules/modbus.md has the keys."""

from weighgate.compat import const
from weighgate.config.section import REQUIRED, Section, alternatives, match, to_whole
from weighgate.families.modbus.config.named import MAPS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

FLAGS = ("negative", "stable", "overload", "fault")
TYPES = ("int16", "uint16", "int32", "uint32", "float32")
_FILE_KEYS = ("format", "version", "title")
_LAYOUT_KEYS = ("like", "function", "channels", "step", "most_registers", "most_gap")
_KEYS = _FILE_KEYS + _LAYOUT_KEYS + ("gross", "decimals", "zero") + FLAGS
_PLACE_KEYS = ("register", "function", "step")
_LAST_REGISTER = const(65535)
_MOST_DECIMALS = const(6)
_MOST_CHANNELS = const(16)  # as in `facts`, which would bring all families' along
_MOST_WRITES = const(4)


def read_map(module: Section) -> "dict[str, Any] | None":
    """None if anything is wrong with it."""
    written, before = module.written.get("map"), module.problems.count
    if not isinstance(written, dict):
        name = match(written, sorted(MAPS))
        if not name:
            module.refuse("map", "use an object, or the name %s" % alternatives(sorted(MAPS)))
            return None
        written = {"like": name}
    whole = dict(MAPS.get(match(written.get("like"), sorted(MAPS)), {}))
    whole.update(written)
    where = module.where + ", map" if module.where else "map"
    layout = Section(whole, _KEYS, where, module.problems)
    if layout.has("like") and not layout.choice("like", sorted(MAPS)):
        return None  # all that it would have given is missing too
    layout.choice("format", ("weighgate-map",))
    layout.choice("version", (1,))
    layout.text("title")
    layout.choice("function", (3, 4), 3)
    layout.whole("most_registers", 2, 125, 125)
    layout.whole("most_gap", 0, 123, 16)
    layout.whole("channels", 1, _MOST_CHANNELS, 1)
    layout.whole("step", 0, _LAST_REGISTER, 0)
    if all(key in layout.values for key in ("function", "channels", "step")):
        _read_gross(layout)
        _read_decimals(layout)
        for key in FLAGS:
            _read_flag(layout, key)
        _read_zero(layout)
    return layout.values if module.problems.count == before else None


def _read_place(layout: Section, key: str, own_keys: "tuple[str, ...]") -> "Section | None":
    place = layout.section(key, _PLACE_KEYS + own_keys)
    if place:
        place.choice("function", (3, 4), layout.values["function"])
        _read_register(place, layout, layout.values["step"])
    return place


def _read_register(place: Section, layout: Section, usual_step: int) -> None:
    step = place.whole("step", 0, _LAST_REGISTER, usual_step) or 0
    highest = _LAST_REGISTER - step * (layout.values["channels"] - 1)
    if highest < 0:
        place.refuse("step", "the last channel would lie beyond register 65535")
    else:
        place.whole("register", 0, highest, REQUIRED)


def _read_gross(layout: Section) -> None:
    if not layout.written.get("gross"):
        return layout.refuse("gross", "give the register and the type of the gross weight")
    gross = _read_place(layout, "gross", ("type", "word_order"))
    if gross:
        gross.choice("word_order", ("high-first", "low-first"), "high-first")
        width = 1 + (gross.choice("type", TYPES, REQUIRED) in TYPES[2:])
        step, further = gross.values.get("step", width), layout.values["channels"] - 1
        if further and step < width:
            gross.refuse("step", "give the number of registers from one channel to the next")
        elif gross.values.get("register", 0) + step * further + width > _LAST_REGISTER + 1:
            gross.refuse("register", "the last channel would lie beyond register 65535")


def _read_decimals(layout: Section) -> None:
    if not layout.has("decimals"):
        return layout.refuse("decimals", "give their number, as the display shows them")
    if not isinstance(layout.written["decimals"], dict):
        return layout.whole("decimals", 0, _MOST_DECIMALS)
    place: Any = _read_place(layout, "decimals", ("bits", "bit_step", "table"))
    bits = _read_bits(place, layout, list(range(16)))
    if bits and bits[-1] - bits[0] >= len(bits):
        place.refuse("bits", "list every bit of the number, like 8, 9, 10")
    if place.has("table"):
        _read_numbers(place, "table", _MOST_DECIMALS)


def _read_flag(layout: Section, key: str) -> None:
    place = _read_place(layout, key, ("bits", "bit_step", "when"))
    if place:
        _read_bits(place, layout, None)
        place.choice("when", (0, 1), 1)


def _read_bits(place: Section, layout: Section, default: "list[int] | None") -> "list[int]":
    bits = default if default and not place.has("bits") else _read_numbers(place, "bits", 15)
    shift = (place.whole("bit_step", 0, 15, 0) or 0) * (layout.values["channels"] - 1)
    if bits and max(bits) + shift > 15:
        place.refuse("bit_step", "the last channel would lie beyond bit 15")
    return place.keep("bits", sorted(set(bits)))


def _read_numbers(place: Section, key: str, highest: int) -> "list[int]":
    written = place.written.get(key)
    numbers: Any = [to_whole(each) for each in written] if isinstance(written, list) else []
    if numbers and all(each is not None and 0 <= each <= highest for each in numbers):
        return place.keep(key, numbers)
    if place.has(key) and not isinstance(written, list):
        place.refuse(key, "use a list, in [ ]")
    else:
        place.refuse(key, "list whole numbers from 0 to %d" % highest)
    return []


def _read_zero(layout: Section) -> None:
    written = layout.written.get("zero") or []
    is_list = isinstance(written, list) and all(isinstance(each, dict) for each in written)
    if not is_list or len(written) > _MOST_WRITES:
        return layout.refuse("zero", "list up to 4 writes, each with a register and a value")
    writes = layout.keep("zero", [])
    further = layout.values["channels"] - 1
    for each in written:
        keys = _PLACE_KEYS + ("value", "value_step")
        write = Section(each, keys, layout.where + ", zero", layout.problems)
        highest = 1 if write.choice("function", (5, 6, 16), 16) == 5 else 65535
        _read_register(write, layout, 0)
        value = write.whole("value", 0, highest, REQUIRED) or 0
        if value + further * (write.whole("value_step", 0, highest, 0) or 0) > highest:
            write.refuse("value_step", "the last channel's value would be over %d" % highest)
        writes.append(write.values)
    if further and writes and not any(it.get("step") or it.get("value_step") for it in writes):
        layout.refuse("zero", "it is the same for all channels, so give a step or a value_step")
