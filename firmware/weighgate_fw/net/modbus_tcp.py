"""The Modbus TCP server's sockets.

One task looks at all of them in turn, which allocates nothing, where a stream for each client
would on every request. The chips have no keep-alive, so a dead client is found out only when its
slot is needed: a newcomer takes the slot of the least active.
"""

import select
import socket

from weighgate.compat import MICROPYTHON, const, sleep_ms, ticks_add, ticks_diff
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load
from weighgate.serve.slave import Slave
from weighgate.serve.tcp_session import BROKEN, HEADER_BYTES, TcpSession

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import TcpConfig
    from weighgate.site import Site

_BUSY_LOOK_MS = const(4)
_IDLE_LOOK_MS = const(25)
_BUSY_FOR_MS = const(3000)
_REGULAR_REQUESTS = const(3)  # a client that has asked this often is taken for a PLC
_ACTIVE_MS = const(5000)  # and keeps its slot while it has asked within this time
_LONGEST_IDLE_MS = const(3_600_000)  # counting stops here, before the ticks wrap


class _CPythonSocket:
    """MicroPython's stream calls, which give None where CPython raises."""

    def __init__(self, connection: "Any") -> None:
        self._socket = connection
        self.close = connection.close

    def readinto(self, buffer: bytearray, count: int) -> "int | None":
        try:
            return self._socket.recv_into(buffer, count)
        except BlockingIOError:
            return None

    def write(self, buffer: bytearray, count: int) -> int:
        return self._socket.send(buffer[:count])


class _Client(TcpSession):
    def __init__(self, slave: Slave, connection: "Any", host: object, now_ms: int) -> None:
        super().__init__(slave)
        self.host = host
        self.socket = connection if MICROPYTHON else _CPythonSocket(connection)
        self.requests = 0
        self.heard_ms = now_ms


class ModbusTcpServer:
    @dropped_after_start
    def __init__(self, site: "Site", config: "TcpConfig", bind: str, max_clients: int) -> None:
        self.clients: list[_Client] = []
        self.progressed = False
        self._site = site
        self._max_clients = max_clients
        self._slave = Slave(site.image, site.plc_commands, HEADER_BYTES, config["allow_writes"])
        self._busy_ms = 0
        self._listener = socket.socket()
        self._listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._listener.bind(socket.getaddrinfo(bind, config["port"])[0][-1])
        self._listener.listen(4 * max_clients)
        self._listener.setblocking(False)
        if MICROPYTHON:
            self._poller: Any = select.poll()
            self._poller.register(self._listener, select.POLLIN)

    async def run(self) -> None:
        while True:
            self.progressed = True
            now_ms = self._site.clock.ticks_ms()
            for index in range(len(self.clients) - 1, -1, -1):
                if not self._serve(self.clients[index], now_ms):
                    self._drop(self.clients[index])
            if self._someone_waits():
                self._accept(now_ms)
            self._busy_ms = max(self._busy_ms - _BUSY_LOOK_MS, 0)
            await sleep_ms(_BUSY_LOOK_MS if self._busy_ms else _IDLE_LOOK_MS)

    def _someone_waits(self) -> bool:
        if not MICROPYTHON:
            return bool(select.select([self._listener], [], [], 0)[0])
        for _ in self._poller.ipoll(0):
            return True
        return False

    def _accept(self, now_ms: int) -> None:
        try:
            connection, peer = self._listener.accept()
        except OSError:
            return  # it left again, or the chip is out of sockets for now
        self._busy_ms = _BUSY_FOR_MS
        if len(self.clients) >= self._max_clients and not self._make_room(now_ms):
            connection.close()
            return
        connection.setblocking(False)
        if hasattr(socket, "TCP_NODELAY"):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        host = peer[0] if isinstance(peer, tuple) else peer[4:8]  # unix MicroPython: a sockaddr_in
        self.clients.append(_Client(self._slave, connection, host, now_ms))

    def _drop(self, client: _Client) -> None:
        self.clients.remove(client)
        client.socket.close()
        if client.master:
            client.master.connected = False

    def _make_room(self, now_ms: int) -> bool:
        def claim(client: _Client) -> "tuple[int, int]":
            idle_ms = ticks_diff(now_ms, client.heard_ms)
            return client.requests if idle_ms < _ACTIVE_MS else min(client.requests, 1), -idle_ms

        weakest = min(self.clients, key=claim)
        if claim(weakest)[0] == _REGULAR_REQUESTS:
            return False
        self._drop(weakest)
        return True

    def _serve(self, client: _Client, now_ms: int) -> bool:
        """False once the connection is of no more use."""
        try:
            # The reply's buffer is idle between two requests.
            count = client.socket.readinto(self._slave.reply, client.room())
            if count:
                client.feed(self._slave.reply, count)
                return self._answer(client, now_ms)
        except (OSError, MemoryError):
            return False
        if ticks_diff(now_ms, client.heard_ms) > _LONGEST_IDLE_MS:
            client.heard_ms = ticks_add(now_ms, -_LONGEST_IDLE_MS)
        return count is None

    def _answer(self, client: _Client, now_ms: int) -> bool:
        self._busy_ms = _BUSY_FOR_MS
        while True:
            try:
                if name := client.missing_code():
                    load(name)  # now, or the wire would be held for all that time
            except MemoryError:
                pass  # `respond` says "busy"
            with self._site.pump:
                length = client.respond()
            if length <= 0:
                return length != BROKEN
            client.heard_ms = now_ms
            client.requests = min(client.requests + 1, _REGULAR_REQUESTS)
            if client.socket.write(self._slave.reply, length) != length:
                return False  # it has stopped reading, and a weight must not wait in a queue
