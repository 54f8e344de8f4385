"""Sending unasked on a Pico W, where what one reader leaves unacknowledged can block all others."""

from machine import mem16

from weighgate.compat import const
from weighgate_fw.adapters.rp2_http import _PacedWriter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_UNACKNOWLEDGED_BYTES = const(512)


class _Stream:
    def __init__(self, connection: "Any") -> None:
        self.s, self.count = connection, 0

    def write(self, data: bytes) -> None:
        self.count = self.s.send(data)


class Sender(_PacedWriter):
    def __init__(self, connection: "Any") -> None:
        self._stream = _Stream(connection)
        self._room_at = self._full_room = self._sent_ahead = 0

    def send(self, data: bytes) -> int:
        """As a socket's, but it takes nothing for a reader that is far behind."""
        block = self._control_block()
        if self._room_at and block:
            if self._full_room - mem16[block + self._room_at] > _MOST_UNACKNOWLEDGED_BYTES:
                return 0
        self.write(data)
        return self._stream.count
