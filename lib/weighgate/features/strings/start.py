"""Gives each string its port, and a task."""

from weighgate.features.strings.source import Source
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.needs import Supplies

_FOLDER = "weighgate.features.strings."


def start(gateway: "Any", supplies: "Supplies") -> None:
    """Those on serial ports come first: a board without a network fails at the others."""
    for entry in sorted(gateway.config["strings"], key=lambda entry: "tcp" in entry):
        source = Source(gateway, entry)
        if "unbound" in entry:
            words = "it was set for another scale, and does nothing until it is changed"
            gateway.errors.note(entry["name"], words)
        talker = load(_FOLDER + ("sics" if entry["protocol"] == "mt-sics" else "continuous")).Talker
        if "tcp" in entry:
            server = load(_FOLDER + "tcp").StringServer(
                source, talker, entry["tcp"], supplies.accept()
            )
            gateway.spawn(entry["name"], server.run)
        else:
            line = supplies.open_line(entry["port"])
            link = load(_FOLDER + "serial_link").SerialLink(line, gateway.clock, entry)
            gateway.spawn(entry["name"], link.run, talker(source, link))
