"""Finds gateways by asking each address of a network for its status.

So a board needs no announcer, which would take heap and a socket, and every release is found.
"""

import ipaddress
import socket
import struct
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Interface, IPv4Network
from typing import Any

from weighgate_tools import client
from weighgate_tools.errors import UserError

_WIDEST_OWN, _WIDEST_NAMED = 22, 16  # lengths of a prefix: 1024 and 65,536 addresses
_AT_ONCE = 128
_ANSWER_S = 10  # a board that has accepted the connection may have code to load
_SIOCGIFADDR, _SIOCGIFNETMASK = 0x8915, 0x891B


@dataclass(frozen=True)
class Found:
    name: str
    address: str
    board: str
    version: str
    health: str


def parse_network(text: str) -> IPv4Network:
    try:
        network = IPv4Network(text, strict=False)
    except ValueError as error:
        raise UserError(f"{text!r} is not a network such as 192.168.1.0/24") from error
    if network.prefixlen < _WIDEST_NAMED:
        raise UserError(f"{text} is too large to search: name a /{_WIDEST_NAMED} or less of it")
    return network


def own_networks() -> list[IPv4Network]:
    """Of a large one, the part around this PC's address."""
    networks = [
        IPv4Network((each.ip, max(each.network.prefixlen, _WIDEST_OWN)), strict=False)
        for each in _interfaces()
        if not each.ip.is_loopback and each.ip.is_private
    ]
    if not networks:
        raise UserError("this PC is on no private network: name one, such as 192.168.1.0/24")
    return list(ipaddress.collapse_addresses(networks))


def _interfaces() -> list[IPv4Interface]:
    found = []
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as handle:
        if sys.platform == "linux":
            from fcntl import ioctl

            for _, name in socket.if_nameindex():
                with suppress(OSError):  # it has no address
                    address, mask = (
                        socket.inet_ntoa(
                            ioctl(handle, it, struct.pack("40s", name.encode()))[20:24]
                        )
                        for it in (_SIOCGIFADDR, _SIOCGIFNETMASK)
                    )
                    found.append(IPv4Interface(f"{address}/{mask}"))
        else:  # Python gives no netmask there
            with suppress(OSError):
                addresses = socket.gethostbyname_ex(socket.gethostname())[2]
                found = [IPv4Interface(f"{address}/24") for address in addresses]
    return found


def search(networks: Iterable[IPv4Network], ports: Sequence[int], connect_s: float) -> list[Found]:
    """In the order of their addresses."""
    hosts = sorted({host for network in networks for host in network.hosts()})
    places = [(str(host), port) for host in hosts for port in dict.fromkeys(ports)]
    pool = ThreadPoolExecutor(_AT_ONCE)
    try:
        return [it for it in pool.map(lambda place: _ask(place, connect_s), places) if it]
    finally:
        pool.shutdown(cancel_futures=True)  # or Ctrl-C would wait for the whole network


def _ask(place: tuple[str, int], connect_s: float) -> Found | None:
    host, port = place
    address = host if port == 80 else f"{host}:{port}"
    gateway = client.of_unknown_host(address, connect_s, _ANSWER_S)
    try:
        status = gateway.request("GET", "/api/status")
        if not {"heartbeat", "field_ports", "id"} <= status.keys():
            return None
        board = status["board"] or "a PC"
        return Found(_name(status), address, board, status["version"], _health(gateway, status))
    except client.Refused as refusal:
        if refusal.status == 503 and refusal.code in ("busy", "no-memory"):
            return Found("?", address, "?", "?", f"too busy to say: {refusal}")
    except (UserError, LookupError, TypeError, AttributeError):
        pass  # nothing is there, or something else
    return None


def _name(status: dict[str, Any]) -> str:
    links = (status.get(key) or {} for key in ("ethernet", "wifi"))
    names = [link["hostname"] for link in links if link.get("hostname")]
    return names[0] if names else f"weighgate-{status['id'][-6:]}"


def _health(gateway: client.Client, status: dict[str, Any]) -> str:
    try:
        scales = gateway.request("GET", "/api/scales")["scales"]
    except UserError as error:
        return f"its scales could not be read: {error}"
    troubles = list(status["config_problems"][:1])
    if invalid := sum(scale["quality"] != "ok" for scale in scales):
        troubles.append(f"{invalid} of {len(scales)} scales have no weight")
    elif not scales and not troubles:
        troubles.append("no scales")
    install = status.get("install") or {}
    troubles += ["an update is on trial"] if install.get("on_trial") else []
    troubles += ["its last update fell back"] if install.get("failed") else []
    troubles += ["in set-up mode"] if status.get("set_up_mode") else []
    return "; ".join(troubles) or "ok"
