"""Loading a family's link and its table."""

import sys
from collections import namedtuple

from weighgate.drivers import MODELS, family
from weighgate.errors import Refusal
from weighgate.maintenance.link import bad_value
from weighgate.ondemand import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.maintenance.link import Link
    from weighgate.polling.module import Module

_PACKAGE = "weighgate.maintenance."


def create(module: "Module", channel: object) -> "Link":
    config = module.config
    if config.get("stream"):
        raise Refusal("streaming", "%s sends continuously and takes no command" % module.name)
    if _PACKAGE + config["model"] not in sys.modules:  # the heap has room for one at a time
        unload(lambda name: name.startswith(_PACKAGE) and name[len(_PACKAGE) :] in MODELS)
    link = load(_PACKAGE + config["model"]).create(module)
    if str(channel) not in [str(index + 1) for index in range(len(module.channels))]:
        raise bad_value("channel", "use 1 to %d" % len(module.channels))
    link.channel = int(str(channel))
    return link


def load_table(link: "Link") -> None:
    """Only the rows stay, with the link's class, and not the code that made them."""
    made: Any = family(link.module.config["model"] + "_table")
    table = namedtuple("table", ("PARAMETERS", "ACTIONS", "BLOCKS"))
    type(link).rows = table(made.PARAMETERS, made.ACTIONS, made.BLOCKS)
    spent = (made.__name__, "weighgate.drivers.rows")
    unload(lambda name: name in spent, True)
