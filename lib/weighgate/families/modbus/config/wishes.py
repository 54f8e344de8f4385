"""What a trial is asked for, as plain data, so that this code can go before the wire's comes."""

from weighgate.config.problems import ConfigError, Problems
from weighgate.config.section import REQUIRED, Section
from weighgate.errors import Refusal
from weighgate.families.modbus.config.checking import read_map
from weighgate.families.modbus.config.planning import plan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_KEYS = ("port", "address", "baud", "format", "function", "register", "count", "map")


def read(wishes: dict, bauds: "Any", formats: "Any") -> dict:
    """With a map, it has its `plan`, or else its `map_error`."""
    asked = _check(wishes, bauds, formats)
    if wishes.get("map") is not None:
        module = Section({"map": wishes["map"]}, ("map",), "", Problems())
        described: Any = read_map(module)
        try:
            module.problems.raise_if_any()
            asked["plan"] = plan(described)
        except ConfigError as error:
            asked["map_error"] = error.problems[0]
    return asked


def _check(wishes: dict, bauds: "Any", formats: "Any") -> dict:
    asked = Section(wishes, _KEYS, "", Problems())
    asked.text("port", REQUIRED)
    asked.whole("address", 1, 247, 1)
    asked.choice("baud", bauds, 9600)
    asked.choice("format", formats, "8N1")
    asked.choice("function", (3, 4), 3)
    count = asked.whole("count", 1, 32, 8) or 1
    asked.whole("register", 0, 65536 - count, 0)
    try:
        asked.problems.raise_if_any()
    except ConfigError as error:
        raise Refusal("bad-value", error.problems[0], 422)
    return asked.values
