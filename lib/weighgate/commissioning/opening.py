"""Loading a family's link and its table."""

import sys
from collections import namedtuple

from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.parameters.rows import CALIBRATES, CONSULTED
from weighgate.commissioning.parts import Part
from weighgate.drivers.base import family
from weighgate.errors import Refusal
from weighgate.ondemand import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.link import Link
    from weighgate.commissioning.parameters.rows import Table
    from weighgate.polling.module import Module


def create(module: "Module", channel: object, to_calibrate: bool, to_write: "Any" = ()) -> "Link":
    model, count = module.config["model"], len(module.channels)
    if "NO_LINK" in family(model).__dict__:
        words = "the gateway only reads %s: set it up and calibrate it with its own keys"
        raise Refusal("read-only-module", words % module.name)
    if module.config.get("stream"):
        raise Refusal("streaming", "%s sends continuously and takes no command" % module.name)
    if str(channel) not in [str(index + 1) for index in range(count)]:
        raise bad_value("channel", "use 1 to %d" % count)
    if "weighgate.families.%s.link" % model not in sys.modules:  # the heap has room for one
        unload(lambda name: name.startswith("weighgate.families.") and name.endswith("link"))
    # A plain ESP32 has room to make a table only before the link, and for a change only with the
    # rows that it uses.
    table = None
    if to_calibrate or to_write:
        table = _cut_down(load_table(model), CALIBRATES if to_calibrate else 0, to_write)
    if "SLIM_LINK" in family(model).__dict__:
        if to_calibrate:
            return family(model, "calibration").create(module, int(str(channel)), table)
        table = table or load_table(model)
    link = family(model, "link").create(module)
    link.channel = int(str(channel))
    if table:
        link.rows = table
    return link


def load_table(model: str) -> "Table":
    """Only the rows stay, and not the code that made them."""
    table = namedtuple("table", ("PARAMETERS", "ACTIONS", "BLOCKS"))
    with Part("parameters.rows"), Part("parameters", model) as made:
        rows = table(made.PARAMETERS, made.ACTIONS, made.BLOCKS)
    unload(lambda name: name == "weighgate.families.table")  # a scan may be using it
    return rows  # type: ignore[return-value]


def _cut_down(table: "Any", traits: int, names: "Any") -> "Table":
    """To the group `scale`, and the rows that are consulted or have these traits or names."""
    groups = []
    for group, rows in table.PARAMETERS:
        if group != "scale":
            rows = [row for row in rows if row.traits & (traits | CONSULTED) or row.name in names]
        if rows:
            groups.append((group, rows))
    return type(table)(groups, [row for row in table.ACTIONS if row.traits & traits], table.BLOCKS)
