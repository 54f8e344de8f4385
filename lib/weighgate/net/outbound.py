"""Reaches other hosts without blocking the loop, which serves Modbus and feeds the watchdog."""

import errno
import select
import socket
import sys

from weighgate.compat import const, sleep_ms
from weighgate.ondemand import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.interfaces import Reaching

_DNS = "weighgate.net.dns"
_LONGEST_LOOK_MS = const(50)
_NETWORK_LOOK_MS = const(500)
_DATAGRAM_MS = const(3000)
_DATAGRAM_BYTES = const(512)
_MOST_DATAGRAMS = const(4)
_WORDS = {
    errno.ECONNREFUSED: "nothing listens on that port",
    errno.ECONNRESET: "the connection was refused or reset",
    errno.EHOSTUNREACH: "the host cannot be reached",
}


class Failure(Exception):
    """What went wrong with the other host, in words."""


def in_words(host: str, port: int, error: Exception) -> str:
    return "%s:%d: %s" % (host, port, _WORDS.get(error.args[0], error))


async def find(gateway: "Reaching", host: str, port: int) -> "Any":
    """The socket address of `host`. On a board this first waits for a network."""
    interface = None
    while gateway.platform.board is not None and not (interface := gateway.uplink()):
        await sleep_ms(_NETWORK_LOOK_MS)
    if not is_ipv4(host):
        host = await load(_DNS).resolve(host, interface)
    return address(host, port)


def reached(gateway: "Reaching", modules: "tuple[str, ...]" = ()) -> None:
    """On a board, drop the look-up's code and these `modules` until they are needed again.

    They stay while attempts fail, because an import costs more time than an attempt does.
    """
    modules += (_DNS,)
    if gateway.platform.board is not None and any(name in sys.modules for name in modules):
        unload(lambda name: name in modules)


def is_ipv4(host: str) -> bool:
    parts = host.split(".")
    return len(parts) == 4 and all(part.isdigit() and int(part) < 256 for part in parts)


def address(ipv4: str, port: int) -> "Any":
    """`getaddrinfo` blocks for a name, but not for digits. It would read 010 as octal."""
    return socket.getaddrinfo(".".join(str(int(part)) for part in ipv4.split(".")), port)[0][-1]


def is_ready(connection: "Any", event: int) -> bool:
    """Also after an error, which the next read or write then raises."""
    if hasattr(connection, "is_ready"):  # it stands in for a socket
        return connection.is_ready(event)
    poller = select.poll()
    poller.register(connection, event)
    return bool(poller.poll(0))


async def until_ready(connection: "Any", event: int, within_ms: int) -> None:
    look_ms = 2
    while not is_ready(connection, event):
        if within_ms <= 0:
            raise Failure("no answer")
        await sleep_ms(look_ms)
        within_ms -= look_ms
        look_ms = min(2 * look_ms, _LONGEST_LOOK_MS)


async def ask(server: "Any", request: bytes, answers_it: "Callable[[bytes], bool]") -> bytes:
    """Send one datagram, and return the first that answers it."""
    connection = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        connection.setblocking(False)
        connection.sendto(request, server)
        for _ in range(_MOST_DATAGRAMS):
            await until_ready(connection, select.POLLIN, _DATAGRAM_MS)
            reply = connection.recv(_DATAGRAM_BYTES)
            if answers_it(reply):
                return reply
        raise Failure("no answer")
    finally:
        connection.close()
