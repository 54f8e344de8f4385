"""Leads a phone on the access point to the page. It is loaded when the first one joins.

A phone that joins a network fetches a known address. Every name is answered with ours, and that
fetch with a redirection, which the phone opens as a page to sign in on.
"""

import select
import socket

from weighgate.compat import const, sleep_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.serve.http.routing import Answer, Request, Router

PORT = 53
_LOOK_MS = const(50)
_HEADER_BYTES = const(12)
_QUERY_BYTES = const(300)  # a name has at most 255
# Android's, Apple's and Windows'.
_PROBES = "/generate_204,/gen_204,/hotspot-detect.html,/connecttest.txt,/ncsi.txt,/redirect"


class Portal:
    routes = __name__
    is_open = True

    def __init__(self, gateway: "Any", address: str) -> None:
        self._gateway = gateway
        self.address = address

    def _may_listen(self) -> bool:
        """The chips have one spare UDP socket. While there is a network, it is for the features
        that ask for names and the time; without those, `uplink` is gone after start-up.
        """
        uplink = self._gateway.uplink
        return self.is_open and not (uplink and uplink())

    async def run(self) -> None:
        while self.is_open:
            if self._may_listen():
                await self._listen()
            await sleep_ms(_LOOK_MS)

    async def _listen(self) -> None:
        server = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            server.setblocking(False)
            server.bind(socket.getaddrinfo(self.address, PORT)[0][-1])  # not the plant's side
            poller = select.poll()
            poller.register(server, select.POLLIN)
            while self._may_listen():
                is_asked = poller.poll(0)
                if is_asked:
                    try:
                        query, phone = server.recvfrom(_QUERY_BYTES)
                        reply = answer(query, self.address)
                        if reply:
                            server.sendto(reply, phone)
                    except OSError:
                        pass  # the phone will ask again
                await sleep_ms(1 if is_asked else _LOOK_MS)
        finally:
            server.close()


def answer(query: bytes, address: str) -> "bytes | None":
    """RFC 1035, 4.1. Only a question for an IPv4 address gets one, which nobody may remember."""
    end = _HEADER_BYTES
    while end < len(query) and 0 < query[end] < 64:
        end += query[end] + 1
    end += 5  # the name's last byte, a type and a class
    if end > len(query) or query[end - 5] or query[2] & 0xF8 or query[4:6] != b"\0\1":
        return None
    has_one = query[end - 4 : end] == b"\0\1\0\1"
    reply = query[:2] + bytes((0x84 | query[2] & 1, 0x80, 0, 1, 0, has_one, 0, 0, 0, 0))
    record = b"\xc0\x0c\0\1\0\1\0\0\0\0\0\4" + bytes([int(part) for part in address.split(".")])
    return reply + query[_HEADER_BYTES:end] + (record if has_one else b"")


def mount(app: "Router", gateway: "Any") -> None:
    page = "http://%s/" % gateway.portal.address
    headers = {"Location": page, "Content-Type": "text/html"}

    async def probe(request: "Request") -> "Answer":
        return b"", 302, headers

    for path in _PROBES.split(","):
        app.get(path)(probe)
