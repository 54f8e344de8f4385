"""For a feature whose section is a list, in which each entry names a scale or a terminal."""

from weighgate.config import limits
from weighgate.config.problems import show, to_text
from weighgate.config.section import (
    REQUIRED,
    Section,
    alternatives,
    match,
    to_decimal,
    to_whole,
    weights_unit,
)
from weighgate.families.table import facts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from weighgate.shapes import Profile, ScaleConfig


def read_entries(
    top: Section, key: str, noun: str, keys: "Sequence[str]", most: int
) -> "Iterator[Section]":
    """Each entry is replaced by its values."""
    entries = top.entries(key, most)
    if entries:
        top.values[key] = entries
    for index, written in enumerate(entries):
        number = to_whole(written.get("id")) if isinstance(written, dict) else None
        where = "%s %d" % (noun, number) if number else "%s, entry %d" % (key, index + 1)
        if isinstance(written, dict):
            entry = Section(written, keys, where, top.problems)
            entries[index] = entry.values
            yield entry
        else:
            top.problems.add(where, "this is %s; use an object, in { }" % show(written))


def scale_named(entry: Section, top: Section) -> "ScaleConfig":
    """The values of the scale that it names; none if there is no such scale."""
    number = entry.whole("scale", 1, limits.SCALES, REQUIRED)
    if number:
        for scale in top.values["scales"]:
            if scale.get("id") == number:
                return scale
        entry.refuse("scale", "no scale has that id")
    return {}


def keep_unit(entry: Section, scale: "Any", top: Section) -> "str | None":
    """That of its weights. With none they are in the module's own, which must then not change."""
    scales = top.values["scales"]
    unit = entry.keep("unit", weights_unit(scale, scales))
    if not (unit or top.problems.count):
        while members := scale.get("sum"):
            for scale in scales:
                if scale["id"] == members[0]:
                    break
        for module in top.values["modules"]:
            if module["name"] == scale["module"]:
                if module.get("own_unit", facts(module["model"]).OWN_UNIT):
                    module["advice"] = "give scale %d a unit, since limits rest on it" % scale["id"]
    return unit


def read_terminal(
    entry: Section, kind: str, board: "Profile | None", taken: "list[str]", key: str = ""
) -> None:
    """`kind` is "relay" or "input", and 2 stands for relay_2. Without a board any name is taken."""
    key = key or kind
    name = entry.text(key, REQUIRED, limits.NAME_CHARS)
    if not name:
        return
    name = kind + "_" + name if name.isdigit() else name
    if board is not None:
        names = sorted(board.get(kind + "s", {}).get("pins", ()))  # type: ignore[attr-defined]
        name = match(name, names)
        if not name:
            lack = "the board %s has no %ss" % (board["name"], kind)
            return entry.refuse(key, "use " + alternatives(names) if names else lack)
    if name in taken:
        entry.refuse(key, "an earlier entry has it, so choose another")
    taken.append(entry.keep(key, name))


def read_signed_weight(entry: Section, key: str, unit: "str | None") -> "str | None":
    """As `Section.weight`, with a sign: the net weight of a vessel being emptied is negative."""
    text = to_text(entry.written.get(key)) or ""
    if len(text) > 8 or text and to_decimal(text[text.startswith("-") :]) is None:
        from weighgate.typed_weight import to_plain  # only such a file needs its heap

        try:
            text = to_plain(text, unit)
        except ValueError as error:
            entry.refuse(key, str(error))
            return None
    size = to_decimal(text[text.startswith("-") :])
    if size is None:
        entry.refuse(key, "give a weight, written like 10.5")
    return entry.keep(key, size and ("-" + size if text[0] == "-" and size != "0" else size))
