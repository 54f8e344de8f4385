"""The last step of a start: the Modbus TCP and HTTP servers."""

import sys

from weighgate import ondemand
from weighgate.compat import MICROPYTHON, const
from weighgate.errors import CannotStart
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import ListenerConfig
    from weighgate_fw.gateway import Gateway

_LEAST_MODBUS_CLIENTS = const(3)
_MOST_CLIENTS = const(8)  # of each server
_EACCES = const(13)
_NO_MEMORY = (12, 105, -203)  # ENOMEM, ENOBUFS, and what an ESP32's getaddrinfo says


async def open_all(gateway: "Gateway", has_network: bool) -> "list[Any]":
    platform = gateway.platform
    servers: list[Any] = []
    if has_network:
        # One socket stays free, or a newcomer's handshake would go unanswered.
        sockets = platform.max_sockets - 1 - gateway.outbound_sockets
        if "tcp" in gateway.config["modbus"]:
            servers.append(_open_modbus(gateway, sockets))
        if "http" in gateway.config:
            if ondemand.may_drop:  # now, so that the largest code fills the holes
                load("weighgate.lifetime").drop_marked()
            servers.append(
                await _open_http(gateway, sockets, servers[0].clients if servers else ())
            )
    for server in servers:
        gateway.spawn("server", server.run)
    if platform.board is not None:
        _release_index(platform)
    gateway.on_demand.keep_loaded()
    return servers


def _release_index(platform: "Any") -> None:
    """Each import now reads its own part of the bundle's index."""
    bundle: Any = sys.modules.get(getattr(platform, "install", {}).get("bundle", ""))
    if bundle:
        bundle.INDEX, bundle.mount = b"", None


def _open_modbus(gateway: "Gateway", sockets: int) -> "Any":
    from weighgate.serve.tcp_session import TcpSession
    from weighgate_fw.net.modbus_tcp import ModbusTcpServer

    if MICROPYTHON and gateway.platform.name == "esp32":
        # For its heap: there the wire waits for an import, whether or not the pump is held.
        TcpSession.missing_code = bool  # type: ignore[assignment, method-assign]
    config = gateway.config["modbus"]["tcp"]
    bind = config.get("bind", gateway.platform.default_bind)
    most = max(_LEAST_MODBUS_CLIENTS, min(sockets // 2, _MOST_CLIENTS))
    try:
        return ModbusTcpServer(gateway.site, config, bind, most)
    except OSError as error:
        raise _cannot_listen("modbus.tcp", config, error)


async def _open_http(gateway: "Gateway", sockets: int, modbus_clients: "Any") -> "Any":
    from weighgate_fw.net.http_server import HttpServer

    config = gateway.config["http"]
    kind = HttpServer
    if gateway.platform.name == "rp2":
        kind = load("weighgate_fw.adapters.rp2_http").Rp2HttpServer
    server = kind(gateway, sockets, modbus_clients)
    try:
        await server.listen(config.get("bind", gateway.platform.default_bind), config["port"])
    except OSError as error:
        raise _cannot_listen("http", config, error)
    return server


def _cannot_listen(key: str, config: "ListenerConfig", error: OSError) -> Exception:
    if error.errno in _NO_MEMORY:
        return MemoryError()
    mend = "is another program using it, or is `bind` not an address of this machine?"
    if error.errno == _EACCES:
        mend = "ports below 1024 need privileges, so choose a higher one"
    return CannotStart("%s.port: cannot listen on %d (%s): %s" % (key, config["port"], error, mend))
