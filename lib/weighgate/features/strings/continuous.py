"""Sends frames to one reader at a steady pace, and takes its commands."""

import asyncio

from weighgate.compat import ticks_add, ticks_diff
from weighgate.features.strings.frames import a_and_d, toledo, yaohua_a9
from weighgate.features.strings.source import MOST_UNREAD_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.strings.source import Link, Reading, Source

_WRITERS = {"toledo": toledo, "yaohua-a9": yaohua_a9, "ad": a_and_d}
_ACTIONS = {
    b"Z": "zero",
    b"T": "tare",
    b"C": "clear_tare",
    b"MZ": "zero",  # as A&D's indicators spell them
    b"MT": "tare",
    b"CT": "clear_tare",
}


class Talker:
    def __init__(self, source: "Source", link: "Link") -> None:
        self._source, self._link = source, link
        self._due_ms = source.gateway.clock.ticks_ms()
        self._reading: Reading | None = None
        self._frame = self._unread = b""
        self._is_busy = False

    def look(self) -> None:
        source, link = self._source, self._link
        data = link.read(MOST_UNREAD_BYTES)
        if data and len(self._unread) < MOST_UNREAD_BYTES:
            self._unread += data
        if not link.is_free():
            return
        now_ms = source.gateway.clock.ticks_ms()
        early_ms = ticks_diff(self._due_ms, now_ms)
        is_due = not 0 < early_ms <= source.every_ms
        if self._unread and (is_due or not data):
            self._obey()
        if is_due:
            is_in_step = -source.every_ms < early_ms <= 0
            self._due_ms = ticks_add(self._due_ms if is_in_step else now_ms, source.every_ms)
            self._send()

    def _send(self) -> None:
        source = self._source
        reading = source.reading()
        if reading != self._reading:
            self._reading, self._frame = reading, _WRITERS[source.protocol](*reading)
            if source.protocol == "toledo" and not source.has_checksum:
                self._frame = self._frame[:-1]
        if self._frame:
            self._link.send(self._frame)

    def _obey(self) -> None:
        """Only a command that stands alone: noise and our own echo have such letters too."""
        word, self._unread = self._unread, b""
        if self._frame and word.startswith(self._frame):
            word = word[len(self._frame) :]
        action = _ACTIONS.get(word.strip())
        if action and self._source.takes_commands and not self._is_busy:
            self._is_busy = True
            asyncio.create_task(self._carry_out(action))

    async def _carry_out(self, action: str) -> None:
        try:
            await self._source.carry_out(action)
        finally:
            self._is_busy = False
