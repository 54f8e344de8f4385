"""Lists nearby Wi-Fi networks, for the page's first step.

A scan holds the interpreter for about two seconds: asyncio on a Pico W, and the wire too on an
ESP32. So it is offered only while the board has no weight to serve.
"""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.serve.http.replies import reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.serve.http.routing import Answer, Request, Router
    from weighgate_fw.gateway import Gateway

_MOST_NETWORKS = const(20)


def mount(app: "Router", gateway: "Gateway") -> None:
    @app.post("/api/wifi/scan")
    async def scan(request: "Request") -> "Answer":
        station = _station()
        if gateway.config["modules"] or "rtu" in gateway.config["modbus"]:
            message = "looking for networks would interrupt the weights; type the network's name"
            raise Refusal("in-service", message)
        try:
            if not station.active():
                station.active(True)
            return reply({"networks": _strongest(station.scan())})
        except (OSError, RuntimeError) as error:
            raise Refusal("radio-busy", "the radio cannot look for networks now: %s" % error, 503)


def _station() -> "Any":
    try:
        from network import WLAN
    except ImportError:
        raise Refusal("no-radio", "this gateway has no Wi-Fi", 404)
    return WLAN(WLAN.IF_STA)


def _strongest(heard: "list[tuple[Any, ...]]") -> "list[dict[str, Any]]":
    networks: "list[dict[str, Any]]" = []
    for name, _, _, signal_dbm, security, _ in sorted(heard, key=lambda found: -found[3]):
        try:
            ssid = name.decode()
        except UnicodeError:  # the configuration could not name it either
            continue
        is_hidden = not ssid.strip("\0")
        if not is_hidden and all(ssid != listed["ssid"] for listed in networks):
            networks.append({"ssid": ssid, "rssi_dbm": signal_dbm, "secured": security != 0})
    return networks[:_MOST_NETWORKS]
