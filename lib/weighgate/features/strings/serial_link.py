"""A serial port with one reader. Nothing is written while a frame is leaving, so none grows old."""

from weighgate.compat import sleep_ms, ticks_diff
from weighgate.features.strings.source import LOOK_MS, MOST_UNREAD_BYTES
from weighgate.wire.settings import LineSettings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.interfaces import Clock, Line


class SerialLink:
    def __init__(self, line: "Line", clock: "Clock", entry: "Any") -> None:
        self._line, self._clock = line, clock
        self._settings = LineSettings(entry["baud"], entry["format"])
        self._buffer = bytearray(MOST_UNREAD_BYTES)
        self._sent_ms = self._takes_ms = 0
        line.configure(self._settings)

    async def run(self, talker: "Any") -> None:
        while True:
            talker.look()
            await sleep_ms(LOOK_MS)

    def read(self, most_bytes: int) -> bytes:
        # Judged before the read, so that once it is free, any echo has been read whole.
        if not 0 <= ticks_diff(self._clock.ticks_ms(), self._sent_ms) < self._takes_ms:
            self._takes_ms = 0
        count = min(self._line.any(), most_bytes)
        return bytes(self._buffer[: self._line.readinto(self._buffer, count)]) if count else b""

    def is_free(self) -> bool:
        return not self._takes_ms

    def send(self, data: bytes) -> None:
        self._line.write(data, len(data))
        self._sent_ms = self._clock.ticks_ms()
        self._takes_ms = 2 + self._settings.chars_us(len(data) + 1) // 1000
