"""Loading a family's link and its table."""

import sys
from collections import namedtuple

from weighgate.drivers import family
from weighgate.errors import Refusal
from weighgate.maintenance.basics import bad_value
from weighgate.ondemand import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.drivers.rows import Table
    from weighgate.maintenance.link import Link
    from weighgate.polling.module import Module

_PACKAGE = "weighgate.maintenance."
_LINKS = ("sj101t", "mavin", "gm7701", "tr010")


def create(module: "Module", channel: object, to_calibrate: bool) -> "Link":
    model, count = module.config["model"], len(module.channels)
    if module.config.get("stream"):
        raise Refusal("streaming", "%s sends continuously and takes no command" % module.name)
    if str(channel) not in [str(index + 1) for index in range(count)]:
        raise bad_value("channel", "use 1 to %d" % count)
    if to_calibrate and model == "sj101t":
        table = load_table(model)
        return load(_PACKAGE + "sj101t_channel").ChannelLink(module, int(str(channel)), table)
    if _PACKAGE + model not in sys.modules:  # the heap has room for one at a time
        unload(lambda name: name.startswith(_PACKAGE) and name[len(_PACKAGE) :] in _LINKS)
        if model == "sj101t":  # a plain ESP32 has room to make the table only before the link
            table = load_table(model)
            load(_PACKAGE + model).Sj101tLink.rows = table
    link = load(_PACKAGE + model).create(module)
    link.channel = int(str(channel))
    return link


def load_table(model: str) -> "Table":
    """Only the rows stay, and not the code that made them."""
    made: Any = family(model + "_table")
    table = namedtuple("table", ("PARAMETERS", "ACTIONS", "BLOCKS"))
    rows = table(made.PARAMETERS, made.ACTIONS, made.BLOCKS)
    spent = (made.__name__, "weighgate.drivers.rows")
    unload(lambda name: name in spent, True)
    unload(lambda name: name == "weighgate.drivers.facts")  # a scan may be using it
    return rows  # type: ignore[return-value]
