"""A TCP port for a string. A reader that falls behind is dropped, or its weights would be old.

A chip cannot tell that a reader has vanished, so a newcomer takes the place of the oldest.
"""

import errno
import select
import socket

from weighgate.compat import MICROPYTHON, const, sleep_ms
from weighgate.features.strings.source import LOOK_MS
from weighgate.net.outbound import find
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.strings.source import Source

_IDLE_LOOK_MS = const(50)
_LAST_LOOKS = const(1600)  # longer than any reply takes
_RETRY_MS = const(10_000)
_READERS_ON_A_PC = const(8)
_SEND_BUFFER_BYTES = const(1024)


class _Link:
    """Its methods raise OSError once the reader is of no more use."""

    has_ended = False
    _idle_looks = 0

    def __init__(self, connection: "Any", sender: "Any") -> None:
        connection.setblocking(False)
        if hasattr(socket, "SO_SNDBUF"):
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SEND_BUFFER_BYTES)
        self.connection = connection
        self._send = sender(connection).send if sender else connection.send
        self._poller = _poller_of(connection)

    def read(self, most_bytes: int) -> bytes:
        if self.has_ended:  # it may have closed only its own direction, and await its reply
            self._idle_looks += 1
            if self._idle_looks > _LAST_LOOKS:
                raise OSError(errno.ECONNRESET)
        elif most_bytes and _has_news(self._poller):
            data = self.connection.recv(most_bytes)
            self.has_ended = not data
            return data
        return b""

    def is_free(self) -> bool:
        return True

    def send(self, data: bytes) -> None:
        self._idle_looks = 0
        if self._send(data) != len(data):
            raise OSError(errno.ENOBUFS)


def _poller_of(connection: "Any") -> "Any":
    poller = select.poll()
    poller.register(connection, select.POLLIN)
    return poller


def _has_news(poller: "Any") -> bool:
    for _ in poller.ipoll(0) if MICROPYTHON else poller.poll(0):  # `ipoll` does not allocate
        return True
    return False


class StringServer:
    _listener: "Any" = None

    def __init__(self, source: "Source", talker: "Any", config: "Any", sender: "Any") -> None:
        self._source, self._talker, self._sender = source, talker, sender
        platform = source.gateway.platform
        self._bind, self._port = config.get("bind", platform.default_bind), config["port"]
        self._most_readers = 1 if platform.board else _READERS_ON_A_PC
        self._readers: list[tuple[_Link, Any]] = []

    async def run(self) -> None:
        """It may crash and run again. The listener is kept, since a Pico W cannot close one."""
        if self._listener is None:
            self._listener = await self._listen()
            self._sender = self._sender and load(self._sender).Sender
        poller = _poller_of(self._listener)
        while True:
            if _has_news(poller):
                self._accept(self._listener)
            for index in range(len(self._readers) - 1, -1, -1):
                try:
                    self._readers[index][1].look()
                except OSError:
                    self._drop(index)
            await sleep_ms(LOOK_MS if self._readers else _IDLE_LOOK_MS)

    async def _listen(self) -> "Any":
        gateway, is_noted = self._source.gateway, False
        while True:
            address, listener = await find(gateway, self._bind, self._port), socket.socket()
            try:
                listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                listener.bind(address)
                listener.listen(self._most_readers)
                listener.setblocking(False)
                return listener
            except OSError as error:
                listener.close()
                if not is_noted:
                    words = "cannot listen on %d (%s)" % (self._port, error)
                    gateway.errors.note(self._source.name, words)
                is_noted = True
            await sleep_ms(_RETRY_MS)

    def _accept(self, listener: "Any") -> None:
        try:
            link = _Link(listener.accept()[0], self._sender)
        except OSError:
            return  # it left again, or the chip is out of sockets for now
        if len(self._readers) == self._most_readers:
            ended = [index for index, each in enumerate(self._readers) if each[0].has_ended]
            self._drop(ended[0] if ended else 0)
        self._readers.append((link, self._talker(self._source, link)))

    def _drop(self, index: int) -> None:
        self._readers.pop(index)[0].connection.close()
