"""Stands in for `socket`. A connection's other end is in `unix_board`; a datagram is lost."""

from . import link
from .machine import nothing

AF_INET, SOCK_STREAM, SOCK_DGRAM, SOL_SOCKET, SO_REUSEADDR = 2, 1, 2, 1, 4

_PEER = "192.0.2.1", 50000

listeners: "dict[int, socket]" = {}
connections: "list[socket]" = []


def getaddrinfo(host: str, port: int) -> "list[tuple[object, ...]]":
    return [(AF_INET, SOCK_STREAM, 0, "", (host, port))]


def numbered(number: int) -> "socket | None":
    for connection in connections:
        if connection.number == number:
            return connection
    return None


class socket:
    setsockopt = setblocking = listen = sendto = nothing

    def __init__(self, *kind: int) -> None:
        self.number = 0
        self.received = b""
        self.peer_closed = False
        self.callers: list[socket] = []

    def open_as(self, number: int) -> "socket":
        self.number = number
        connections.append(self)
        return self

    def is_readable(self) -> bool:
        return bool(self.received or self.peer_closed or self.callers)

    def bind(self, address: "tuple[str, int]") -> None:
        listeners[address[1]] = self

    def accept(self) -> "tuple[socket, tuple[str, int]]":
        return self.callers.pop(0), _PEER

    def connect(self, address: "tuple[str, int]") -> None:
        self.open_as(link.ask("connect", address[1]))

    def read(self, count: int) -> "bytes | None":
        data, self.received = self.received[:count], self.received[count:]
        return data if data or self.peer_closed else None

    def readinto(self, buffer: bytearray, count: "int | None" = None) -> "int | None":
        data = self.read(len(buffer) if count is None else count)
        if data is None:
            return None
        buffer[: len(data)] = data
        return len(data)

    def write(self, data: bytes, count: "int | None" = None) -> int:
        data = bytes(data[:count])
        link.tell("sent", self.number, data.hex())
        return len(data)

    def close(self) -> None:
        if self in connections:
            connections.remove(self)
            link.tell("closed", self.number)

    recv, send = read, write
