"""The HTTP server's sockets: how many there may be, and for how long."""

import asyncio

from weighgate.compat import MICROPYTHON, const, sleep_ms, ticks_diff
from weighgate.errors import Refusal
from weighgate.heap import dropped_after_start, has_room
from weighgate.serve.http.connection import HEAD_MS
from weighgate.serve.http.refusals import TOO_SLOW
from weighgate.serve.http.replies import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sized
    from typing import Any

    from weighgate.interfaces import Reader
    from weighgate.serve.http.connection import Connection
    from weighgate_fw.gateway import Gateway

_MOST_CONNECTIONS = const(8)
_CONNECTION_BYTES = const(4000)
_BESIDE_SET_UP_BYTES = const(12_000)  # a set-up step that is under way has more code to load
_LOOK_MS = const(200)
_PARTING_MS = const(200)
_QUEUE_MS = const(1000)
_QUEUE_LOOK_MS = const(20)
_SILENT_AFTER_MS = const(250)  # by then, a client that means to ask has done so


class HttpServer:
    @dropped_after_start
    def __init__(self, gateway: "Gateway", sockets: int, modbus_clients: "Sized") -> None:
        """`sockets` are shared with the Modbus clients, who come first."""
        self.progressed = False
        self._gateway = gateway
        self._api = gateway.api()
        self._clock = gateway.clock
        self._sockets = sockets
        self._modbus_clients = modbus_clients
        self._connections: list[Connection] = []
        self._waiting = 0
        self._parting = 0

    @dropped_after_start
    async def listen(self, bind: str, port: int) -> None:
        self._server: Any = await asyncio.start_server(self._serve, bind, port, backlog=16)

    async def run(self) -> None:
        """Ends the connections that are out of time."""
        while True:
            self.progressed = True
            await sleep_ms(_LOOK_MS)
            # MicroPython's listener ends for good if it meets a full heap.
            if MICROPYTHON and self._server.task.done():
                self._gateway.restart_because("the HTTP server stopped listening")
            self._end_overdue()

    def _end_overdue(self) -> None:
        for index in range(len(self._connections) - 1, -1, -1):
            if self._connections[index].overdue():
                self._connections.pop(index).task.cancel()

    def _connect(self, reader: "Reader", writer: "Any") -> "Connection":
        return self._api.connection(reader, writer, False)

    def _gave_up(self) -> None:
        """We are closing on a client that shows no sign of life. Only a Pico W has to care."""

    async def _serve(self, reader: "Reader", writer: "Any") -> None:
        connection = self._connect(reader, writer)
        connection.task = asyncio.current_task()
        try:
            if not MICROPYTHON:
                writer.transport.set_write_buffer_limits(0)  # CPython's drain must really wait
            if await self._wait_for_room():
                connection.allow(HEAD_MS)  # the wait was ours, not the client's
                self._connections.append(connection)
                await self._api.serve(connection)
            else:
                await connection.refuse(Refusal("busy", "too many connections", 503))
            if connection.body_left or not connection.has_head:
                await self._let_answer_arrive(reader)
        except asyncio.CancelledError:
            self._gave_up()
            await _say_too_slow(connection)
        except OSError:
            pass  # the client has gone
        finally:
            if connection in self._connections:
                self._connections.remove(connection)
            await _close(writer)

    async def _wait_for_room(self) -> bool:
        """A few newcomers may wait a moment: most requests are over in that time."""
        if self._make_room():
            return True
        if self._waiting >= max(1, self._sockets - 2 * _MOST_CONNECTIONS):
            return False
        self._waiting += 1
        try:
            for _ in range(_QUEUE_MS // _QUEUE_LOOK_MS):
                await sleep_ms(_QUEUE_LOOK_MS)
                await sleep_ms(0)  # after a long import, those that seem silent read first
                if self._make_room():
                    return True
            return False
        finally:
            self._waiting -= 1

    def _make_room(self) -> bool:
        spare = self._sockets - len(self._modbus_clients) - 1  # one for a newcomer that waits
        count = len(self._connections)
        wanted_bytes = _BESIDE_SET_UP_BYTES if self._gateway.on_demand.users else _CONNECTION_BYTES
        if not count or count < min(spare, _MOST_CONNECTIONS) and has_room(wanted_bytes):
            return True
        # Browsers open connections ahead of need, and the oldest such one gives way.
        for connection in self._connections:
            open_ms = ticks_diff(self._clock.ticks_ms(), connection.opened_ms)
            if not connection.has_head and open_ms >= _SILENT_AFTER_MS:
                self._connections.remove(connection)
                connection.task.cancel()
                return True
        return False

    async def _let_answer_arrive(self, reader: "Reader") -> None:
        """Closing over unread bytes resets the connection, and the client would lose our words."""
        if self._parting:
            self._gave_up()
            return  # one at a time, so that this cannot use up the sockets
        self._parting += 1
        try:
            await asyncio.wait_for(_discard(reader), _PARTING_MS / 1000)
        except asyncio.TimeoutError:
            self._gave_up()
        finally:
            self._parting -= 1


async def _say_too_slow(connection: "Connection") -> None:
    try:
        await connection.refuse(refusal(TOO_SLOW))
    except OSError:
        pass


async def _discard(reader: "Reader") -> None:
    while await reader.read(512):
        await sleep_ms(0)


async def _close(writer: "Any") -> None:
    if MICROPYTHON:
        await writer.wait_closed()  # this is what closes it
    else:  # CPython would wait for a client that does not read
        stuck = writer.transport.get_write_buffer_size()
        (writer.transport.abort if stuck else writer.close)()
