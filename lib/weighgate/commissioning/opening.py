"""Loading a family's link and its table."""

import sys
from collections import namedtuple

from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.parts import Part
from weighgate.drivers.base import family
from weighgate.errors import Refusal
from weighgate.ondemand import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.link import Link
    from weighgate.commissioning.parameters.rows import Table
    from weighgate.polling.module import Module


def create(module: "Module", channel: object, to_calibrate: bool) -> "Link":
    model, count = module.config["model"], len(module.channels)
    if "NO_LINK" in family(model).__dict__:
        words = "the gateway only reads %s: set it up and calibrate it with its own keys"
        raise Refusal("read-only-module", words % module.name)
    if module.config.get("stream"):
        raise Refusal("streaming", "%s sends continuously and takes no command" % module.name)
    if str(channel) not in [str(index + 1) for index in range(count)]:
        raise bad_value("channel", "use 1 to %d" % count)
    has_slim_link = "SLIM_LINK" in family(model).__dict__
    if to_calibrate and has_slim_link:
        table = load_table(model)
        return family(model, "calibration").create(module, int(str(channel)), table)
    if "weighgate.families.%s.link" % model not in sys.modules:  # the heap has room for one
        unload(lambda name: name.startswith("weighgate.families.") and name.endswith("link"))
        if has_slim_link:  # a plain ESP32 has room to make the table only before the link
            table = load_table(model)
            family(model, "link").create.rows = table
    link = family(model, "link").create(module)
    link.channel = int(str(channel))
    return link


def load_table(model: str) -> "Table":
    """Only the rows stay, and not the code that made them."""
    table = namedtuple("table", ("PARAMETERS", "ACTIONS", "BLOCKS"))
    with Part("parameters.rows"), Part("parameters", model) as made:
        rows = table(made.PARAMETERS, made.ACTIONS, made.BLOCKS)
    unload(lambda name: name == "weighgate.families.table")  # a scan may be using it
    return rows  # type: ignore[return-value]
