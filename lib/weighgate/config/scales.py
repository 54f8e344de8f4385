"""The `scales` section: channels of modules, and sums."""

from weighgate import units
from weighgate.config import limits
from weighgate.config.parts import pack
from weighgate.config.problems import nearest, show
from weighgate.config.section import REQUIRED, Section, is_held, to_whole, weights_unit
from weighgate.features.table import FEATURES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.config.problems import Problems
    from weighgate.drivers.facts import Facts
    from weighgate.features.table import Feature
    from weighgate.shapes import Profile

_CHANNEL_KEYS = ("module", "channel", "confirm_jump")
_KEYS = ("id", "name", "sum", "unit") + _CHANNEL_KEYS

# In place of a unit that only the running module knows, or that was refused.
_UNKNOWN = "?"
_NO_SCALE = "-"


def read_all_scales(
    top: Section, families: "dict[str, Facts | None]", board: "Profile | None"
) -> None:
    keys = _KEYS + tuple(key for feature in FEATURES for key in feature.keys)
    entries = top.entries("scales", limits.SCALES)
    top.values["scales"] = entries
    unit_of: list[Any] = [_NO_SCALE] * (limits.SCALES + 1)  # by id
    members_of: dict[int, list[int]] = {}
    readers: dict[str, bytearray] = {}
    made: list[tuple[Feature, Section]] = []
    for index, written in enumerate(entries):
        pack(index + 1, 16)
        number = to_whole(written.get("id")) if isinstance(written, dict) else None
        where = "scale %d" % number if number else "scales, entry %d" % (index + 1)
        if not isinstance(written, dict):
            top.problems.add(where, "this is %s; use an object, in { }" % show(written))
            entries[index] = {}
            continue
        scale = Section(written, keys, where, top.problems)
        number = scale.whole("id", 1, limits.SCALES, REQUIRED)
        if number and unit_of[number] != _NO_SCALE:
            scale.refuse("id", "an earlier scale has that id, so choose another")
            number = None
        if not scale.text("name", None, limits.NAME_CHARS):
            scale.keep("name", "Scale %s" % number)
        scale.keep("_uid", to_whole(written.get("_uid")))  # a comment to all but `state.changes`
        unit = _read_unit(scale)
        if scale.has("sum"):
            members = _read_members(scale)
            if number:
                members_of[number] = members
        else:
            family = _read_channel(scale, families, readers, number)
            if not unit and (not family or family.OWN_UNIT):
                unit = _UNKNOWN
        if number:
            unit_of[number] = unit
        scale.unit = weights_unit(scale.values, entries)
        for feature in FEATURES:
            if feature.is_on(scale.written) and is_held(scale, feature, board):
                feature.load("config").read_scale(scale)
                made += [(feature, scale)] * feature.has("makes")
        entries[index] = scale.values
    _check_sums(members_of, unit_of, top.problems)
    for feature, scale in made:
        unit_is_known = unit_of[scale.values.get("id", 0)] != _UNKNOWN
        feature.load("config").check_members(scale, members_of, unit_is_known)


def _read_unit(scale: Section) -> "str | None":
    if scale.written.get("unit") in (None, "", "none"):
        return None
    return scale.choice("unit", units.NAMES) or _UNKNOWN


def _read_channel(
    scale: Section,
    families: "dict[str, Facts | None]",
    readers: "dict[str, bytearray]",
    number: "int | None",
) -> "Facts | None":
    """Return the module's driver. `readers` has, for each module, the scale on each channel."""
    scale.whole("confirm_jump", 0, 0x3FFFFFFF)
    if not scale.has("module"):
        scale.refuse("module", 'name the module that it reads, or list scales under "sum"')
        return None
    name = scale.text("module", REQUIRED)
    if name and name not in families:
        meant = nearest(name, sorted(families))
        mend = "did you mean %s?" % show(meant) if meant else 'add it under "modules"'
        scale.refuse("module", "no module has that name; " + mend)
    family: Any = families.get(name)
    channel = family and scale.whole("channel", 1, family.CHANNELS, 1)
    if channel and number:
        if name not in readers:
            readers[name] = bytearray(family.CHANNELS + 1)
        if readers[name][channel]:
            message = "channel %d of module %s is scale %d already; choose another channel"
            scale.note(message % (channel, show(name), readers[name][channel]))
        else:
            readers[name][channel] = number
    return family


def _read_members(scale: Section) -> "list[int]":
    for key in _CHANNEL_KEYS:
        if scale.has(key):
            scale.refuse(key, 'a sum has none, so remove it or "sum"')
    written = scale.written["sum"]
    if not isinstance(written, list) or not written:
        scale.refuse("sum", "list the ids of its scales, like [1, 2]")
        return []
    members = []
    for entry in written:
        member = to_whole(entry)
        if member is None:
            scale.note("sum has %s; list scales by their ids, like [1, 2]" % show(entry))
        else:
            members.append(member)
    return scale.keep("sum", members)


def _check_sums(
    members_of: "dict[int, list[int]]", unit_of: "list[Any]", problems: "Problems"
) -> None:
    """Settle the sums in rounds: first those of plain scales, then sums of those, and so on."""
    counted: dict[int, int] = {}  # a bit for each plain scale inside a settled sum
    waiting = sorted(members_of)
    for _ in range(limits.SUM_DEPTH):
        ready = [
            number
            for number in waiting
            if all(member in counted or member not in members_of for member in members_of[number])
        ]
        if not ready:
            break
        for number in ready:
            counted[number] = _check_sum(number, members_of[number], unit_of, counted, problems)
        waiting = [number for number in waiting if number not in counted]
    if waiting:
        problems.add(*_why_unsettled(waiting, members_of))


def _check_sum(
    number: int,
    members: "list[int]",
    unit_of: "list[Any]",
    counted: "dict[int, int]",
    problems: "Problems",
) -> int:
    where = "scale %d" % number
    known = []
    for member in members:
        if member <= limits.SCALES and unit_of[member] != _NO_SCALE:
            known.append(member)
        else:
            problems.add(where, "sum has %d, but no scale has that id; add or remove it" % member)
    if not unit_of[number]:
        unit_of[number] = unit_of[known[0]] if known else _UNKNOWN
    unit, inside = unit_of[number], 0
    for member in known:
        bits = counted.get(member, 1 << member)
        if bits & inside:
            twice = 1
            while not (bits & inside) >> twice & 1:
                twice += 1
            problems.add(where, "sum counts scale %d twice; remove %d from it" % (twice, member))
        inside |= bits
        other = unit_of[member]
        if unit == _UNKNOWN:
            unit = other  # the members must still agree among themselves
        elif other != _UNKNOWN and not addable(unit, other):
            message = "sum has scale %d in %s, which cannot be added exactly to %s;"
            message += " give them units of one kind"
            problems.add(where, message % (member, other or "no unit", unit or "no unit"))
    return inside


def _why_unsettled(waiting: "list[int]", members_of: "dict[int, list[int]]") -> "tuple[str, str]":
    path = [waiting[0]]
    while True:
        inner = [member for member in members_of[path[-1]] if member in waiting]
        if not inner:
            message = "sums are nested more than %d deep; list the scales in one sum"
            return "scale %d" % path[0], message % limits.SUM_DEPTH
        if inner[0] in path:
            cycle = path[path.index(inner[0]) :] + inner[:1]
            message = "sum includes itself (the cycle is %s); remove %d from it"
            return "scale %d" % cycle[0], message % (" > ".join(map(str, cycle)), cycle[1])
        path.append(inner[0])


def addable(name_a: "str | None", name_b: "str | None") -> bool:
    return units.same_kind(units.code(name_a), units.code(name_b))
