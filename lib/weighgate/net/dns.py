"""Looks up a name's IPv4 address (RFC 1035), because `getaddrinfo` would block for seconds."""

import os
import struct

from weighgate.compat import const
from weighgate.net import outbound
from weighgate.net.outbound import Failure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A PC's own names and name servers.
HOSTS_FILE = "/etc/hosts"
RESOLVER_FILE = "/etc/resolv.conf"
PORT = 53
_MULTICAST = ("224.0.0.251", 5353)  # where names in .local are asked for (RFC 6762, 5.1)
_HEADER_BYTES = const(12)
_ONE_RECURSIVE_QUESTION = b"\x01\x00\x00\x01\x00\x00\x00\x00\x00\x00"
_IPV4_ON_THE_INTERNET = b"\x00\x01\x00\x01"  # type A, class IN


async def resolve(name: str, station: "Any") -> str:
    """`station` is the board's network interface, or None on a PC."""
    name = name.lower().rstrip(".")
    if station is None:
        for words in _lines(HOSTS_FILE):
            if name in words[1:] and outbound.is_ipv4(words[0]):
                return words[0]
    request = question(name)
    failure: object = "no name server is set"
    for server, port in [_MULTICAST] if name.endswith(".local") else _servers(station):
        try:
            to = outbound.address(server, port)
            return address_in(await outbound.ask(to, request, lambda got: got[:2] == request[:2]))
        except (OSError, Failure) as error:
            failure = error
    raise Failure("the name cannot be looked up: %s" % failure)


def _servers(station: "Any") -> "list[tuple[str, int]]":
    if station is None:
        found = [words[1] for words in _lines(RESOLVER_FILE) if words[0] == "nameserver"]
    else:
        found = [station.ifconfig()[3]]
    return [(each, PORT) for each in found if outbound.is_ipv4(each) and each != "0.0.0.0"]


def _lines(path: str) -> "list[list[str]]":
    try:
        with open(path) as file:
            lines = [line.split("#")[0].lower().split() for line in file]
    except OSError:
        return []
    return [words for words in lines if len(words) > 1]


def question(name: str) -> bytes:
    request = os.urandom(2) + _ONE_RECURSIVE_QUESTION
    for label in name.encode().split(b"."):
        if not 0 < len(label) < 64:
            raise Failure("this is not a host name")
        request += bytes((len(label),)) + label
    return request + b"\x00" + _IPV4_ON_THE_INTERNET


def address_in(reply: bytes) -> str:
    """The first address among the answers; aliases that lead to it are passed over."""
    at = _HEADER_BYTES
    if len(reply) > at:
        questions, answers = struct.unpack_from(">HH", reply, 4)
        for number in range(questions + answers):
            at = _after_name(reply, at) + (4 if number < questions else 10)
            if at > len(reply):
                break
            if number >= questions:
                kind, _, _, length = struct.unpack_from(">HHIH", reply, at - 10)
                if kind == 1 and length == 4 and at + 4 <= len(reply):
                    return "%d.%d.%d.%d" % tuple(reply[at : at + 4])
                at += length
    raise Failure("the name server has no address for it")


def _after_name(reply: bytes, at: int) -> int:
    while at < len(reply) and reply[at]:
        if reply[at] >= 0xC0:  # a pointer ends a name (4.1.4)
            return at + 2
        at += reply[at] + 1
    return at + 1
