"""HTTP on a Pico W, whose TCP stack has 5 sockets and 8 KB for all that is not yet acknowledged.

A phone that walks out of range leaves up to 6.4 KB there. Once the 8 KB are gone, any write blocks
for ten seconds, a PLC's reply too. So an answer is never let run far ahead of its reader.

A socket that we close stays taken for ten seconds if its client does not close too. So while
silent clients hold HTTP's share, nobody listens, and Modbus gets what comes free. The listener is
never closed for that: MicroPython then writes past its control block, into a connection's.

A request that arrives before we have accepted its connection, as most do, is put aside by lwIP for
up to 250 ms, or until the client's next segment. So we send the first bytes of the answer at once,
and their acknowledgement brings the request.
"""

import asyncio

from machine import mem16, mem32
from uctypes import bytes_at

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.heap import dropped_after_start
from weighgate_fw.net.http_server import HttpServer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.serve.http.connection import Connection

_MOST_UNACKNOWLEDGED_BYTES = const(1600)  # two segments, which a client acknowledges at once
_CONTROL_BLOCK_BYTES = const(192)
_ROOM_SEARCH_AT = const(80)  # addresses, ports and timers come first
_ACKNOWLEDGE_LOOK_MS = const(4)
_RAM = const(0x20000000)
_RAM_END = const(0x20040000)
_EVERY_ANSWER = b"HTTP/1."
_LINGER_MS = const(10_500)
_BEFORE_LISTENERS_PORT = b"\x01\x40"  # its state and its priority


class _PacedWriter:
    """No call says how much is unacknowledged, so this reads it from lwIP's control block.

    The field's place differs between releases. It is found as the one that a write lowers by its
    length. An acknowledgement can come too soon for that, but then there is no need yet.
    """

    _places: "Any" = range(_ROOM_SEARCH_AT, _CONTROL_BLOCK_BYTES, 2)  # until it has been found

    def __init__(self, stream: "Any") -> None:
        self._stream = stream
        self._room_at = self._full_room = self._sent_ahead = 0
        if self._request_waits():
            self.write(_EVERY_ANSWER)
            self._sent_ahead = len(_EVERY_ANSWER)

    def _request_waits(self) -> bool:
        """Whether the control block points to a buffer whose payload is a GET."""
        block = self._control_block()
        for at in range(block + _ROOM_SEARCH_AT, block + _CONTROL_BLOCK_BYTES, 4) if block else ():
            if _RAM <= mem32[at] < _RAM_END and not mem32[at] & 3:
                payload = mem32[mem32[at] + 4]
                if _RAM <= payload < _RAM_END and bytes_at(payload, 4) == b"GET ":
                    return True
        return False

    def _control_block(self) -> int:
        return mem32[id(self._stream.s) + 4]  # the socket's first field; 0 after a reset

    def write(self, data: bytes) -> None:
        if self._sent_ahead:
            data, self._sent_ahead = data[self._sent_ahead :], 0
        block = self._control_block()
        if self._room_at or not block or not data:
            self._stream.write(data)
            return
        before = bytes_at(block, _CONTROL_BLOCK_BYTES)
        self._stream.write(data)
        after = bytes_at(block, _CONTROL_BLOCK_BYTES)
        for at in self._places:
            room = before[at] | before[at + 1] << 8
            if room - (after[at] | after[at + 1] << 8) == len(data):
                self._room_at, self._full_room = at, room
                _PacedWriter._places = (at,)

    async def drain(self) -> None:
        await self._stream.drain()
        while self._room_at and (block := self._control_block()):
            if self._full_room - mem16[block + self._room_at] <= _MOST_UNACKNOWLEDGED_BYTES:
                return
            await sleep_ms(_ACKNOWLEDGE_LOOK_MS)


class Rp2HttpServer(HttpServer):
    @dropped_after_start
    async def listen(self, bind: str, port: int) -> None:
        self._port = port
        self._hidden_port_at = 0
        self._given_up_ms: list[int] = []
        await HttpServer.listen(self, bind, port)

    def _connect(self, reader: "Any", writer: "Any") -> "Connection":
        return HttpServer._connect(self, reader, _PacedWriter(writer))

    def _gave_up(self) -> None:
        self._given_up_ms.append(self._clock.ticks_ms())

    def _end_overdue(self) -> None:
        HttpServer._end_overdue(self)
        given_up = self._given_up_ms
        while given_up and ticks_diff(self._clock.ticks_ms(), given_up[0]) > _LINGER_MS:
            given_up.pop(0)
        taken = len(given_up) + len(self._connections) + self._waiting + len(self._modbus_clients)
        if not self._hidden_port_at and len(given_up) > 1 and taken >= self._sockets:
            self._hide_port()
        elif self._hidden_port_at and not given_up:
            mem16[self._hidden_port_at], self._hidden_port_at = self._port, 0

    def _hide_port(self) -> None:
        """Nothing happens unless the listener's task is waiting, and its port can be found."""
        waiting = asyncio.core._io_queue.map  # type: ignore[attr-defined, unused-ignore]
        for task, _, listener in waiting.values():
            if task is self._server.task:
                block = mem32[id(listener) + 4]
                wanted = _BEFORE_LISTENERS_PORT + self._port.to_bytes(2, "little")
                at = bytes_at(block, _ROOM_SEARCH_AT).find(wanted)
                if at >= 0:
                    self._hidden_port_at = block + at + len(_BEFORE_LISTENERS_PORT)
                    mem16[self._hidden_port_at] = 0
