"""The `strings` section."""

from weighgate.config.entries import read_entries, scale_named
from weighgate.config.parts import part
from weighgate.config.section import REQUIRED, Section, weights_unit
from weighgate.families.table import facts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import Profile

_MOST = 8
_MOST_TCP_ON_A_BOARD = 2  # each takes sockets from the page
_KEYS = ("scale", "protocol", "tcp", "port", "baud", "format")
_KEYS_OF_SENDING = ("every_ms", "commands", "checksum", "gross")
_PROTOCOLS = ("toledo", "yaohua-a9", "ad", "mt-sics")
_BAUDS = (600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)
_FORMATS = ("8N1", "7E1", "7O1", "8E1", "8O1", "7N2", "8N2")
_TOLEDO_UNITS = ("kg", "g", "t", "lb")
_NO_UNIT = "the Toledo string of scale %d will send no weight: give the scale kg, g, t or lb"


def warnings(config: "Any") -> "list[str]":
    ids = {each["scale"] for each in config["strings"] if each["protocol"] == "toledo"}
    return [_NO_UNIT % each for each in sorted(ids) if not _suits_toledo(config, each)]


def _suits_toledo(config: "Any", scale_id: int) -> bool:
    by_id = {scale["id"]: scale for scale in config["scales"]}
    scale = by_id[scale_id]
    unit = weights_unit(scale, config["scales"])
    if unit:
        return unit in _TOLEDO_UNITS
    while "sum" in scale:
        scale = by_id[scale["sum"][0]]
    module = [each for each in config["modules"] if each["name"] == scale["module"]][0]
    return module.get("own_unit", facts(module["model"]).OWN_UNIT)


def read(top: Section, board: "Profile | None") -> None:
    modbus = top.values["modbus"]
    ports = [each.get("port") for each in top.values["modules"] if isinstance(each, dict)]
    ports.append(modbus.get("rtu", {}).get("port"))
    listeners = [each.get("port") for each in (modbus.get("tcp", {}), top.values.get("http", {}))]
    most_listeners = len(listeners) + (_MOST_TCP_ON_A_BOARD if board else _MOST)
    for entry in read_entries(top, "strings", "string", _KEYS + _KEYS_OF_SENDING, _MOST):
        unit = scale_named(entry, top).get("unit")
        protocol = entry.choice("protocol", _PROTOCOLS, REQUIRED)
        if protocol == "toledo" and unit and unit not in _TOLEDO_UNITS:
            entry.refuse("protocol", "it cannot carry the unit %s" % unit)
        entry.whole("every_ms", 20, 10_000, 100)
        entry.flag("checksum", True)
        entry.flag("gross", False)
        if entry.flag("commands", False) and protocol == "yaohua-a9":
            entry.refuse("commands", "this protocol has none, so remove it")
        if bool(entry.written.get("tcp") not in (None, False)) == entry.has("port"):
            entry.note('give it either a serial "port" or "tcp"')
        elif entry.has("port"):
            _read_serial(entry, top, board, ports)
        else:
            _read_tcp(entry, listeners, most_listeners)


def _read_serial(entry: Section, top: Section, board: "Profile | None", taken: "list[Any]") -> None:
    ports = part("ports").Ports(board)
    ports.settings = top.values["ports"]
    name = entry.keep("id", entry.keep("name", ports.read_use(entry)))
    entry.choice("baud", _BAUDS, 9600)
    entry.choice("format", _FORMATS, _FORMATS[0])
    if name and name in taken:
        entry.refuse("port", "it is in use, and a string needs a port of its own")
    elif name:
        ports.settings[name]["lent"] = True
        taken.append(name)


def _read_tcp(entry: Section, taken: "list[Any]", most: int) -> None:
    tcp = entry.section("tcp", ("port", "bind"))
    if tcp:
        part("servers").read_listener(tcp, 4001)
        port = tcp.values.get("port")
        entry.keep("id", entry.keep("name", "tcp:%s" % port))
        if port and port in taken:
            tcp.refuse("port", "another server has it, so choose another")
        elif len(taken) >= most:
            entry.note("a board has sockets for only %d strings over TCP" % _MOST_TCP_ON_A_BOARD)
        taken.append(port)
