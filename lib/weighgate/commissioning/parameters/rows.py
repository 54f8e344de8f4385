"""The rows of a family's table (its `parameters.py`): its parameters and its actions.

The API, the page's forms, the command line and docs/parameters.md all derive from these tables.
A table holds PARAMETERS, as (group, rows) in the order in which they are written; ACTIONS; and
BLOCKS, the (register, count) runs that one Modbus request may read. Every family has the
parameters `decimals`, `division` and `capacity` in its group `scale`, and the actions
`calibrate_zero` and `calibrate_span`.

A *raw* value is the integer on the wire; `Values` says what it means.
"""

from collections import namedtuple

from weighgate.compat import const

TYPE_CHECKING = False

# `register` is one of these plus an address; each holds the function that reads it.
COIL = const(1 << 16)
DISCRETE = const(2 << 16)
HOLDING = const(3 << 16)
INPUT = const(4 << 16)

# `form`: how a value lies in its registers. See also `bits`.
WORD = const(0)
LONG = const(1)
CHARS = const(2)  # ten registers

# `traits`
READING = const(0)
WRITABLE = const(0x01)
SAVED = const(0x02)  # belongs in a backup
SETTING = const(0x03)
CALIBRATES = const(0x04)
RESCALES = const(0x08)  # changes what a count means
CONFIRMED = const(0x10)
CALIBRATION = const(0x1C)  # all three
LIVE = const(0x20)  # a weight, shown only while the scale is valid
REPEATABLE = const(0x40)  # may be sent again after a lost reply
RESTARTS = const(0x80)
WEIGHTLESS = const(0x100)
RESETS_LINE = const(0x200)
ZEROES = const(0x400)
CONSULTED = const(0x800)  # by a link, during a calibration or a write of another row

if TYPE_CHECKING:
    from typing import Any, NamedTuple, Protocol

    # None, in a place that other fields say is empty: no reader has to test for it again.
    Unused = Any

    class Values(NamedTuple):
        kind: str
        lowest: int
        highest: int
        decimals: int
        unit: str | None
        choices: tuple[Any, ...] | Unused  # numbers, or for "coded" also words

    class Parameter(NamedTuple):
        name: str
        traits: int
        values: Values
        register: int | Unused  # None where Modbus lacks the row
        form: int
        code: bytes | Unused  # None where the vendor's protocol lacks it

    class Argument(NamedTuple):
        name: str | Unused  # see `fixed`
        values: Values | Unused
        form: int
        default: int | None

    class Action(NamedTuple):
        name: str
        traits: int
        arguments: tuple[Argument, ...]
        register: int | Unused
        code: bytes | Unused
        shows: str | None  # the parameter that it affects

    class Table(Protocol):
        PARAMETERS: tuple[tuple[str, tuple[Parameter, ...]], ...]
        ACTIONS: tuple[Action, ...]
        BLOCKS: tuple[tuple[int, int], ...]

else:  # MicroPython has no NamedTuple
    Parameter = namedtuple("Parameter", ("name", "traits", "values", "register", "form", "code"))
    Action = namedtuple("Action", ("name", "traits", "arguments", "register", "code", "shows"))
    Argument = namedtuple("Argument", ("name", "values", "form", "default"))
    Values = namedtuple("Values", ("kind", "lowest", "highest", "decimals", "unit", "choices"))


def parameter(
    name: str,
    traits: int,
    values: Values,
    register: "int | None",
    form: int = WORD,
    code: "bytes | None" = None,
) -> Parameter:
    return Parameter(name, traits, values, register, form, code)


def action(
    name: str,
    traits: int,
    register: "int | None",
    code: "bytes | None",
    *arguments: Argument,
    shows: "str | None" = None,
) -> Action:
    return Action(name, traits, arguments, register, code, shows)


def argument(name: str, values: Values, form: int = WORD, default: "int | None" = None) -> Argument:
    return Argument(name, values, form, default)


def fixed(raw: int, form: int = WORD) -> Argument:
    """A value that is always sent, and that the user does not see."""
    return Argument(None, None, form, raw)


def bits(lowest: int, count: int = 1) -> int:
    """The form of a field within one register."""
    return count << 8 | lowest


def number(lowest: int, highest: int, unit: "str | None" = None, decimals: int = 0) -> Values:
    return Values("number", lowest, highest, decimals, unit, None)


def weight(lowest: int, highest: int) -> Values:
    """Counts, shown in the module's decimals."""
    return Values("weight", lowest, highest, 0, None, None)


def coded(
    first: int, choices: "tuple[int | str, ...]", unit: "str | None" = None, decimals: int = 0
) -> Values:
    """Choices that the wire numbers from `first`."""
    return Values("coded", first, first + len(choices) - 1, decimals, unit, choices)


def one_of(choices: "tuple[int, ...]", unit: "str | None" = None, decimals: int = 0) -> Values:
    """Choices that go on the wire as they are."""
    return Values("one-of", choices[0], choices[-1], decimals, unit, choices)


def float32(lowest_millionths: int, highest_millionths: int, unit: "str | None" = None) -> Values:
    return Values("float32", lowest_millionths, highest_millionths, 6, unit, None)


FLAG = Values("flag", 0, 1, 0, None, None)
HEX = Values("hex", 0, 0xFFFF, 0, None, None)
TEXT = Values("text", 0, 0, 0, None, None)
ANY_WORD = number(0, 0xFFFF)
ANY_LONG = number(-0x80000000, 0x7FFFFFFF)
