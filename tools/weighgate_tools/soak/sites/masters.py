"""A PLC that writes the same words and coils in every cycle."""

import struct
from collections.abc import Callable

COMMANDS = {"zero": 1, "tare": 2, "clear-tare": 3, "preset-tare": 4, "record": 5}
COILS = ("zero", "tare", "clear-tare", "record")
BUSY, DONE, UNKNOWN = 1, 2, 18
_BLOCK_AT, _RESULT_AT = 700, 705
_IDLE = (0, 0, 0, 0)


class Master:
    def __init__(self, name: str, ask: Callable[[bytes], bytes | None]) -> None:
        self.name = name
        self._ask = ask
        self.forget()

    def forget(self) -> None:
        self.words = _IDLE  # number, command, scale, argument
        self.coil: int | None = None  # the one that it holds at 1
        self.is_stopped = False  # its outputs are then zeros

    def drop_command(self) -> None:
        self.words = (self.words[0], 0, 0, 0)

    def cycle(self) -> None:
        words = _IDLE if self.is_stopped else self.words
        self._ask(struct.pack(">BHHBHHHi", 16, _BLOCK_AT, 5, 10, *words))
        if self.coil is not None and self._write_coil(self.coil, 1) is False:
            self.coil = None  # its scale is gone, and the programmer takes the rung out

    def result(self) -> tuple[int, int] | None:
        """The number last taken, and what came of it."""
        reply = self._ask(struct.pack(">BHH", 3, _RESULT_AT, 2))
        return struct.unpack(">HH", reply[2:]) if reply and reply[0] == 3 else None

    def _write_coil(self, coil: int, value: int) -> bool | None:
        reply = self._ask(struct.pack(">BHHBB", 15, coil, 1, 1, value))
        return reply[0] == 15 or reply[1] != 2 if reply else None

    def release(self) -> None:
        if self.coil is not None:
            self._write_coil(self.coil, 0)
        self.coil = None

    def press(self, scale_id: int, command: str) -> None:
        self.release()
        self.coil = 4 * (scale_id - 1) + COILS.index(command)
        self._write_coil(self.coil, 0)
        self._write_coil(self.coil, 1)

    def is_pressed(self) -> bool:
        return self._ask(struct.pack(">BHH", 1, self.coil or 0, 1)) == b"\x01\x01\x01"

    def repeated_ids(self) -> set[int]:
        ids = {self.words[2]} if self.words[1] else set()
        return ids if self.coil is None else ids | {self.coil // 4 + 1}
