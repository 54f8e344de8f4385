"""Reads the values of one JSON object, in the spellings that people use."""

from weighgate import units
from weighgate.config import limits
from weighgate.config.problems import Problems, loose, nearest, show, to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from weighgate.features.table import Feature
    from weighgate.shapes import Profile, Written

# As a default: the key must be there.
REQUIRED = object()

_FLAGS = {"true": True, "yes": True, "on": True, "1": True}
_FLAGS.update({"false": False, "no": False, "off": False, "0": False})


class Section:
    """Each reader returns the canonical value and puts it in `values`.

    After a bad value it notes the problem and returns None, and checks that depend on the value
    are skipped. A key that is absent or null takes its default; a default of None leaves it out.
    """

    unit: "str | None" = None  # of a scale's weights, also where a sum takes it from a member

    def __init__(
        self, written: "Written", keys: "Sequence[str]", where: str, problems: Problems
    ) -> None:
        self.written = written
        self.where = where
        self.problems = problems
        self.values: dict[str, Any] = {}
        unknown = [key for key in written if key not in keys and not is_comment(key)]
        for key in sorted(unknown):
            meant = nearest(key, keys)
            mend = 'did you mean "%s"?' % meant if meant else "the keys are " + ", ".join(keys)
            self.note("unknown key %s; %s" % (show(key), mend if keys else "remove it"))
            if meant and meant not in self.written:
                # Read it as what was meant, or its absence would raise false problems.
                self.written = self.written.copy()
                self.written[meant] = written[key]

    def note(self, message: str) -> None:
        self.problems.add(self.where, message)

    def refuse(self, key: str, mend: str) -> None:
        value = self.written.get(key)
        self.note("%s is %s; %s" % (key, "missing" if value is None else show(value), mend))

    def has(self, key: str) -> bool:
        return self.written.get(key) is not None

    def keep(self, key: str, value: "Any") -> "Any":
        if value is not None:
            self.values[key] = value
        return value

    def whole(self, key: str, lowest: int, highest: int, default: "Any" = None) -> "Any":
        written = self.written.get(key)
        if written is None and default is not REQUIRED:
            return self.keep(key, default)
        value = to_whole(written)
        if value is not None and lowest <= value <= highest:
            return self.keep(key, value)
        self.refuse(key, "use a whole number from %d to %d" % (lowest, highest))

    def choice(self, key: str, options: "Sequence[Any]", default: "Any" = None) -> "Any":
        written = self.written.get(key)
        if written is None and default is not REQUIRED:
            return self.keep(key, default)
        value = match(written, options)
        if value is not None:
            return self.keep(key, value)
        self.refuse(key, "use " + alternatives(options))

    def flag(self, key: str, default: "bool | None" = None) -> "Any":
        written = self.written.get(key)
        value = default if written is None else _FLAGS.get(_narrow(str(written)).lower())
        if value is None and written is not None:
            self.refuse(key, "use true or false")
        return self.keep(key, value)

    def text(self, key: str, default: "Any" = None, chars: int = limits.TEXT_BYTES) -> "Any":
        written = self.written.get(key)
        value = to_text(written)
        if (written is None or value == "") and default is not REQUIRED:
            return self.keep(key, default)
        if not value:
            self.refuse(key, "give a text in double quotes")
        elif len(value) > chars:
            self.refuse(key, "shorten it to %d characters" % chars)
        elif min(value.encode()) < 0x20:
            self.refuse(key, "remove the tab, line break or other control character")
        else:
            return self.keep(key, value)

    def secret(self, key: str) -> "Any":
        """Taken exactly as written, and never quoted in a message."""
        value = self.written.get(key)
        if value == limits.MASK:
            self.note("%s is masked, as in a download; write the real one" % key)
        elif value is not None:
            value = value if isinstance(value, str) else to_text(value)
            if value is None:
                self.note("%s is not a text; put it in double quotes" % key)
            return self.keep(key, value or None)

    def weight(self, key: str, unit: "str | None" = None) -> "Any":
        """As exact text in `unit`. With no `unit`, the user may name none either."""
        written = self.written.get(key)
        value, text = to_decimal(written), to_text(written) or ""
        # A long one may have a float's noise.
        if len(value or text) > 8 or value is None and isinstance(written, str):
            from weighgate.typed_weight import to_plain  # only such a file needs its heap

            try:
                value = to_decimal(to_plain(value or text, unit))
            except ValueError as error:
                return self.refuse(key, str(error))
        if value is None and written is not None:
            self.refuse(key, "use 0 or more, written like 10.5")
        return self.keep(key, value)

    def ipv4(self, key: str) -> "Any":
        address = self.text(key)
        if not address:
            return None
        parts = _narrow(address).split(".")
        if len(parts) == 4 and all(part.encode().isdigit() and int(part) < 256 for part in parts):
            # Panels pad with zeros, which a socket library would read as octal.
            return self.keep(key, ".".join(str(int(part)) for part in parts))
        self.refuse(key, 'use an IPv4 address, like "192.168.1.50"')

    def section(self, key: str, keys: "Sequence[str]") -> "Section | None":
        """`true` stands for an empty object, and `false` for none."""
        written = self.written.get(key)
        if written is None or written is False:
            return None
        if written is not True and not isinstance(written, dict):
            self.refuse(key, "use an object, in { }")
            return None
        separator = ", " if " " in self.where else "."  # "scale 2, record", but "modbus.rtu"
        where = self.where + separator + key if self.where else key
        inner = Section({} if written is True else written, keys, where, self.problems)
        self.values[key] = inner.values
        return inner

    def entries(self, key: str, most: int) -> "list[Any]":
        written = self.written.get(key)
        if written is None:
            return []
        if not isinstance(written, list):
            self.refuse(key, "use a list, in [ ]")
            return []
        if len(written) > most:
            message = "%s has %d entries and the limit is %d; share them between two gateways"
            raise self.problems.fatal(self.where, message % (key, len(written), most))
        return written


def is_held(section: Section, feature: "Feature", board: "Profile | None") -> bool:
    """Else the board's build lacks the feature, and that is noted."""
    if board is None or not feature.is_left_out(board):
        return True
    if has_room(section, feature.name, board):
        section.note("the board %s has no %s; remove that" % (board["name"], feature.title))
    return False


def has_room(section: Section, name: str, board: "Profile | None") -> bool:
    """Else that feature or family was left out to save flash, and that is noted."""
    if board and name in board.get("no_room_for", "").split():
        section.note(
            "this board's firmware lacks that; add it with weighgate deploy --with %s" % name
        )
        return False
    return True


def _narrow(text: str) -> str:
    """As it would be from an English keyboard: 502 for ５０２, and kg for ｋｇ or 公斤."""
    if len(text) == len(text.encode()):
        return text.strip()
    from weighgate.typed_weight import plain_text  # only such a file needs its heap

    return plain_text(text)


def weights_unit(scale: "Any", scales: "list[Any]") -> "str | None":
    """A sum with no unit has its first member's. The `scales` need not have been read yet."""
    for _ in range(limits.SUM_DEPTH + 1):
        unit, members = match(scale.get("unit"), units.NAMES), scale.get("sum")
        if unit or not (members and isinstance(members, list)):
            return unit
        first = to_whole(members[0])
        found = [
            one for one in scales if isinstance(one, dict) and to_whole(one.get("id")) == first
        ]
        scale = found[0] if found else {}
    return None


def is_comment(key: str) -> bool:
    return key == "comment" or key.startswith("_")


def alternatives(options: "Sequence[Any]") -> str:
    words = [show(option) for option in options]
    return " or ".join((", ".join(words[:-1]), words[-1])) if len(words) > 1 else "".join(words)


def match(written: "Any", options: "Sequence[Any]") -> "Any":
    """The option that is meant, or None."""
    if options and isinstance(options[0], int):
        written = to_whole(written)
    if written in options:
        return options[options.index(written)]
    if not isinstance(written, str):
        return None
    word = loose(_narrow(written))
    # "RTU" will do where only one option has that word in it.
    found = [option for option in options if word == loose(option) or word in option.split("-")]
    return found[0] if len(found) == 1 else None


def to_whole(written: "Any") -> "int | None":
    """From 17, 17.0, "17" or "0x11"."""
    if type(written) is int:
        return written
    text = _narrow(to_text(written) or "").lower()
    if text.startswith("0x") and text[2:] and not text[2:].strip("0123456789abcdef"):
        return int(text[2:], 16)
    if isinstance(written, bytes):  # in quotes, "9.600" may be someone's 9600
        text = to_decimal(written) or ""
    return int(text) if text.encode().isdigit() else None


def to_decimal(written: "Any") -> "str | None":
    """A number of at least zero as exact text, with no exponent and no spare zeros."""
    mantissa, e, exponent = (to_text(written) or "").lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits, point = whole + fraction, len(whole)
    if not digits.encode().isdigit():
        return None
    if e:
        if not exponent[exponent[:1] in "+-" :].encode().isdigit() or len(exponent) > 3:
            return None
        point += int(exponent)
        digits = "0" * -point + digits + "0" * (point - len(digits))
        point = max(point, 0)
    whole, fraction = digits[:point].lstrip("0") or "0", digits[point:].rstrip("0")
    if len(whole) > 12 or len(fraction) > 9:
        return None
    return whole + "." + fraction if fraction else whole
