"""From the document that the user wrote to the configuration that the firmware runs."""

from weighgate.config import limits
from weighgate.config.parts import forget, part
from weighgate.config.problems import Problems, show
from weighgate.config.section import Section, is_held, to_whole
from weighgate.features.table import FEATURES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.facts import Facts
    from weighgate.shapes import Config, Profile, Written

_KEYS = ("version", "ports", "modules", "scales", "modbus", "http", "wifi", "ethernet")


def read_document(document: "Written", board: "Profile | None", problems: Problems) -> "Config":
    """The heap has no room for a large site twice, so each entry replaces the one written."""
    version = document.get("version")
    if (to_whole(version) or 0) > limits.VERSION:
        # Its other keys may mean anything, so there is no use in judging them.
        message = "version is %s, but this firmware reads version %d; update weighgate"
        raise problems.fatal("", message % (show(version), limits.VERSION))
    top = Section(
        document, _KEYS + tuple(it.section for it in FEATURES if it.section), "", problems
    )
    top.choice("version", (limits.VERSION,), limits.VERSION)
    families = _read_wiring(top, board)
    forget("ports", "modules")
    part("scales").read_all_scales(top, families, board)
    forget("scales")
    if top.has("wifi"):
        part("network").read_wifi(top)
    if top.has("ethernet"):
        part("ethernet").read_ethernet(top)
    for feature in FEATURES:
        is_used = top.written.get(feature.section) not in (None, False, [])
        if (
            feature.section
            and (is_used or feature.is_in(top.values))
            and is_held(top, feature, board)
        ):
            feature.load("config").read(top, board)
            forget("ethernet", "entries")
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
