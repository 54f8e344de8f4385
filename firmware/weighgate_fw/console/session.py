"""The board's end of HTTP over the USB serial line (see `frames`).

A Session exchanges the frames. Each request is served by a task of its own, through a Pipe, so
that a handler does not run on top of this code: an RP2040's stack holds only some 29 calls.
"""

import asyncio
import errno
import sys

from weighgate.compat import MICROPYTHON, const, sleep_ms, ticks_diff
from weighgate_fw.console import frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate_fw.gateway import Gateway

_PATIENCE_MS = const(5000)  # a PC that is silent for so long has gone
_BRISK_MS = const(50)  # within a request, the next frame follows at once
_IDLE_SLEEP_MS = const(20)
_NEWLINE = const(10)


class Pipe:
    """The reader and the writer of one request."""

    def __init__(self) -> None:
        self.is_open = True
        self._unread = self._unsent = b""
        self._starved = False
        self._moved = asyncio.Event()

    async def read(self, count: int) -> bytes:
        while self.is_open and not self._unread:
            self._starved = True
            self._moved.clear()
            await self._moved.wait()
        data, self._unread = self._unread[:count], self._unread[count:]
        return data

    def write(self, data: bytes) -> None:
        self._unsent += data

    async def drain(self) -> None:
        """Up to a frame's worth stays, to go with the next piece or with DONE."""
        while self.is_open and len(self._unsent) > frames.MAX_PAYLOAD:
            self._moved.clear()
            await self._moved.wait()
        if not self.is_open:
            raise OSError(errno.ECONNRESET)

    def give(self, data: bytes) -> None:
        if data:
            self._unread, self._starved = data, False
            self._moved.set()

    def take(self, served: bool) -> "tuple[int, bytes] | None":
        """The next answer for the PC, if there is one yet."""
        data = self._unsent[: frames.MAX_PAYLOAD]
        if len(self._unsent) > frames.MAX_PAYLOAD:
            self._unsent = self._unsent[frames.MAX_PAYLOAD :]
            self._moved.set()
            return frames.DATA, data
        if served:
            self.close()
            return frames.DONE, data
        return (frames.WANT, b"") if self._starved else None

    def close(self) -> None:
        self.is_open = False
        self._moved.set()


class Session:
    def __init__(self, gateway: "Gateway", readable: "Callable[[], bool]") -> None:
        self._gateway = gateway
        self._readable = readable
        # CPython would read ahead, and then poll would miss what waits in its buffer.
        self._input: Any = sys.stdin.buffer if MICROPYTHON else open(0, "rb", 0, closefd=False)
        self._line = bytearray()
        self._number = -1  # of the latest frame
        self._answer: bytes | None = b""  # to that frame; None while we owe it
        self._pipe = Pipe()
        self._pipe.close()
        self._task: Any = None

    async def serve(self) -> None:
        """Serve requests until the PC falls silent."""
        clock = self._gateway.clock
        active_ms, quiet_ms = clock.ticks_ms(), 0
        try:
            while self._answer is None or quiet_ms < _PATIENCE_MS:
                frame = self._read_frame()
                if frame and frame[0] == self._number:
                    self._write(self._answer or b"")
                elif frame:
                    await self._accept(*frame)
                if (self._answer is None and self._try_to_answer()) or frame:
                    active_ms = clock.ticks_ms()
                quiet_ms = ticks_diff(clock.ticks_ms(), active_ms)
                await sleep_ms(1 if quiet_ms < _BRISK_MS or self._readable() else _IDLE_SLEEP_MS)
        finally:
            self._pipe.close()

    async def _accept(self, number: int, kind: int, payload: bytes) -> None:
        self._number, self._answer = number, None
        if kind == frames.OPEN:
            self._pipe.close()
            if self._task and not self._task.done():
                await self._task  # abandoned, but a tare or a save must not stop halfway
            self._pipe = Pipe()
            self._task = asyncio.create_task(self._gateway.serve_http(self._pipe, self._pipe, True))
        self._pipe.give(payload)

    def _try_to_answer(self) -> bool:
        answer = self._pipe.take(self._task.done()) if self._pipe.is_open else (frames.LOST, b"")
        if answer:
            self._answer = frames.encode(frames.TO_HOST, self._number, *answer)
            self._write(self._answer)
        return bool(answer)

    def _read_frame(self) -> "tuple[int, int, bytes] | None":
        """Takes at most a line's worth, so that endless input cannot hold up other tasks."""
        byte = bytearray(1)
        for _ in range(frames.MAX_LINE):
            if not self._readable():
                break
            if not self._input.readinto(byte):
                raise EOFError
            if byte[0] == _NEWLINE:
                line, self._line = bytes(self._line), bytearray()
                return frames.decode(frames.TO_BOARD, line)
            if len(self._line) == 2 * frames.MAX_LINE:
                self._line = self._line[frames.MAX_LINE :]
            self._line.append(byte[0])
        return None

    def _write(self, line: bytes) -> None:
        getattr(self._gateway.platform, "console", sys.stdout.buffer).write(line)
        if not MICROPYTHON:
            sys.stdout.flush()
