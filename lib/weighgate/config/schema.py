"""From the document that the user wrote to the configuration that the firmware runs."""

from weighgate.config import limits
from weighgate.config.parts import forget, part
from weighgate.config.problems import Problems, show
from weighgate.config.section import Section, to_whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.facts import Facts
    from weighgate.shapes import Config, Profile, Written

_SITE_KEYS = ("version", "ports", "modules", "scales", "modbus", "http", "setpoints", "inputs")
_NETWORK_KEYS = ("wifi", "ethernet", "weighings", "time", "mqtt", "metrics")


def read_document(document: "Written", board: "Profile | None", problems: Problems) -> "Config":
    """The heap has no room for a large site twice, so each entry replaces the one written."""
    version = document.get("version")
    if (to_whole(version) or 0) > limits.VERSION:
        # Its other keys may mean anything, so there is no use in judging them.
        message = "version is %s, but this firmware reads version %d; update weighgate"
        raise problems.fatal("", message % (show(version), limits.VERSION))
    top = Section(document, _SITE_KEYS + _NETWORK_KEYS, "", problems)
    top.choice("version", (limits.VERSION,), limits.VERSION)
    families = _read_wiring(top, board)
    forget("ports", "modules")
    records = part("scales").read_scales(top, families)
    forget("scales", "flow")
    if top.has("setpoints"):
        part("setpoints").read_setpoints(top, board)
        forget("setpoints", "terminals")
    if top.has("inputs"):
        part("inputs").read_inputs(top, board)
        forget("inputs", "terminals")
    if any(top.has(key) for key in _NETWORK_KEYS) or records:
        part("network").read_wifi(top)
        if top.has("ethernet"):
            part("ethernet").read_ethernet(top)
        part("network").read_plant(top, records)
        forget("ethernet", "network")
    problems.raise_if_any()
    return top.values  # type: ignore[return-value]


def _read_wiring(top: Section, board: "Profile | None") -> "dict[str, Facts]":
    ports = part("ports").Ports(board)
    ports.read_settings(top)
    part("servers").read_modbus(top, ports)
    part("servers").read_http(top)
    forget("servers")
    return part("modules").read_modules(top, ports)
