"""The command block and the coils: all that a PLC can write. docs/commands.md has the rules.

`plc_writes` notes each write here, on the wire's time. An asyncio task then runs the requests.
"""

import struct

from weighgate.compat import const
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load
from weighgate.scales.table import MAX_ID
from weighgate.serve.master import Master
from weighgate.wire.core import copy_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.scales.table import ScaleTable
    from weighgate.serve.image import RegisterImage

    Request = tuple[int, int, int]  # command, scale id, argument

BLOCK_AT = const(700)
WRITABLE_REGISTERS = const(5)  # sequence number, command, scale, argument (two)
_REGISTERS = const(7)  # and the echoed sequence number, the result
COILS_A_SCALE = const(4)

ZERO = const(1)
TARE = const(2)
CLEAR_TARE = const(3)
PRESET_TARE = const(4)
RECORD = const(5)
_COIL_COMMANDS = (ZERO, TARE, CLEAR_TARE, RECORD)

RESULT_IDLE = const(0)
RESULT_BUSY = const(1)
RESULT_DONE = const(2)
RESULT_UNKNOWN = const(18)
RESULT_STORAGE = const(19)
RESULT_REUSED = const(21)

LOOK_MS = const(40)
_RUN_ENDS_LOOKS = const(13)  # half a second
_RETURN_BEATS = const(6000)  # ten minutes, in which every master is back after a restart


class PlcCommands:
    writes: "Any" = None
    on_edges = False  # a coil must be written as 0 before it can be pressed again
    held_coil: "tuple[int, int] | None" = None  # when, in beats, and which one was written for ever
    is_unsure = False  # commands may have run before the start that are not remembered
    _awaits_masters = False  # for that long, what they have not yet claimed stays stored

    @dropped_after_start
    def __init__(self, image: "RegisterImage", scales: "ScaleTable") -> None:
        self.image = image
        self.scales = scales
        self.written = bytearray(2 * WRITABLE_REGISTERS)
        # Of the last command that was started. They outlast a restart.
        self.sequence = 0
        self.result = RESULT_IDLE
        self.last_request: Request | None = None
        self.shown: tuple[int, int] | None = None  # a later number, which has started nothing
        self.request: Request | None = None  # until it has been carried out
        self.pressed: list[int] = []  # coils whose command waits or runs
        self.masters = [Master(None)]  # the first is the one on the serial line
        self.repeat_looks = 0
        self.standing: list[tuple[int, ...]] = []  # every master's, from before the start too
        self.were_held: list[int] = []  # coils, before the start, whose master is not back yet
        image.blocks += ((BLOCK_AT, BLOCK_AT + _REGISTERS, _REGISTERS, self._fill, 0),)

    def _fill(self, index: int, row: bytearray) -> None:
        copy_bytes(row, 0, self.written, 0, len(self.written))
        if self.shown is None or self.result == RESULT_BUSY:
            struct.pack_into(">HH", row, len(self.written), self.sequence, self.result)
        else:
            struct.pack_into(">HH", row, len(self.written), self.shown[0], self.shown[1])

    @dropped_after_start
    def restore(self, sequence: int, result: int, request: "Request | None" = None) -> None:
        """After a restart, a PLC that still repeats its last request must not run it again."""
        self.sequence = sequence
        self.result = RESULT_UNKNOWN if result == RESULT_BUSY else result
        self.last_request = request
        struct.pack_into(">H", self.written, 0, sequence)

    def memory(self) -> dict:
        """What `recall` is given after a restart."""
        held = self.were_held[:] if self._awaits_masters else []
        for master in self.masters if self.on_edges else ():
            held += master.high_coils
        return {
            "sequence": self.sequence,
            "result": self.result,
            "request": self.last_request,
            "standing": self.standing[:],
            "held": held,
            "was_unsure": self.is_unsure and self._awaits_masters,
        }

    @dropped_after_start
    def recall(self, memory: dict) -> None:
        """With "unsure" in it, commands may have run that it does not know of."""
        try:
            if memory.get("unsure") or memory.get("was_unsure"):
                self.is_unsure = True
            if "sequence" in memory:
                number, request = memory["sequence"] & 0xFFFF, tuple(memory["request"] or ())
                self.restore(number, memory["result"] & 0xFFFF, request or None)
                self.standing = [tuple(it) for it in memory.get("standing", [(number,) + request])]
                self.were_held = list(memory.get("held", ()))
        except (KeyError, TypeError, AttributeError):
            self.is_unsure = True
        self._awaits_masters = self.is_unsure or bool(self.were_held)

    def load_writes(self) -> "Any":
        """On a board, not from the wire's context."""
        self.writes = load("weighgate.serve.plc_writes")
        return self.writes

    def look(self) -> None:
        """Call it every LOOK_MS, holding the pump."""
        self.repeat_looks = max(self.repeat_looks - 1, 0)
        if self._awaits_masters and self.image.beats > _RETURN_BEATS:
            self._awaits_masters, self.scales.tares_changed = False, True
        for master in self.masters:
            if self.request and master.number == self.sequence:
                master.since = self.image.beats
            if master.run_end:
                master.quiet_looks += 1
                if master.quiet_looks >= _RUN_ENDS_LOOKS:
                    self.writes.end_run(self, master)

    def read_coils(self, first: int, count: int, out: bytearray, at: int) -> bool:
        if first >= COILS_A_SCALE * MAX_ID:
            return False
        for index in range((count + 7) // 8):
            out[at + index] = 0
        for coil in self.pressed:
            if first <= coil < first + count:
                out[at + (coil - first) // 8] |= 1 << (coil - first) % 8
        return True

    def first_pressed(self) -> "Request":
        """The request of the coil whose turn it is."""
        coil = self.pressed[0]
        return _COIL_COMMANDS[coil % COILS_A_SCALE], coil // COILS_A_SCALE + 1, 0
