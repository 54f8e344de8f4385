"""The command block and the coils: all that a PLC can write. docs/commands.md has the rules.

A write is only noted here, on the wire's time. An asyncio task takes the requests and runs them.
Masters repeat their writes in every cycle, so each is compared with the same master's last.
"""

import struct

from weighgate.compat import const
from weighgate.heap import dropped_after_start
from weighgate.scales.table import MAX_ID
from weighgate.serve.master import NEVER, Master
from weighgate.serve.slave import BUSY, ILLEGAL_ADDRESS
from weighgate.wire.core import copy_bytes, read_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.scales.table import ScaleTable
    from weighgate.serve.image import RegisterImage
    from weighgate.serve.slave import Client

    Request = tuple[int, int, int]  # command, scale id, argument

BLOCK_AT = const(700)
_WRITABLE_REGISTERS = const(5)  # sequence number, command, scale, argument (two)
_WITHOUT_ARGUMENT = const(3)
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
_REPEAT_LOOKS = const(50)  # a coil that is written as 1 more often than every 2 s adds up
_HELD_LOOKS = const(200)
_MOST_MASTERS = const(12)
_PULSE_BEATS = const(30)  # zeros within 3 s of a command's end finish a pulse; later, they are STOP
_BLINK_BEATS = const(5)  # no STOP is shorter
_RETURN_BEATS = const(6000)  # ten minutes, in which every master is back after a restart


class PlcCommands:
    on_edges = False  # a coil must be written as 0 before it can be pressed again
    held_coil: "tuple[int, int] | None" = None  # when, in beats, and which one was written for ever
    _is_unsure = False  # commands may have run before the start that are not remembered
    _awaits_masters = False  # for that long, what they have not yet claimed stays stored

    @dropped_after_start
    def __init__(self, image: "RegisterImage", scales: "ScaleTable") -> None:
        self._image = image
        self._scales = scales
        self._written = bytearray(2 * _WRITABLE_REGISTERS)
        # Of the last command that was started. They outlast a restart.
        self.sequence = 0
        self.result = RESULT_IDLE
        self.last_request: Request | None = None
        self._shown: tuple[int, int] | None = None  # a later number, which has started nothing
        self.request: Request | None = None  # until it has been carried out
        self.pressed: list[int] = []  # coils whose command waits or runs
        self._masters = [Master(None)]  # the first is the one on the serial line
        self._repeat_looks = 0
        self._standing: list[tuple[int, ...]] = []  # every master's, from before the start too
        self._were_held: list[int] = []  # coils, before the start, whose master is not back yet
        image.add_block(BLOCK_AT, 1, _REGISTERS, self._fill)

    def _fill(self, index: int, row: bytearray) -> None:
        copy_bytes(row, 0, self._written, 0, len(self._written))
        if self._shown is None or self.result == RESULT_BUSY:
            struct.pack_into(">HH", row, len(self._written), self.sequence, self.result)
        else:
            struct.pack_into(">HH", row, len(self._written), self._shown[0], self._shown[1])

    @dropped_after_start
    def restore(self, sequence: int, result: int, request: "Request | None" = None) -> None:
        """After a restart, a PLC that still repeats its last request must not run it again."""
        self.sequence = sequence
        self.result = RESULT_UNKNOWN if result == RESULT_BUSY else result
        self.last_request = request
        struct.pack_into(">H", self._written, 0, sequence)

    def memory(self) -> dict:
        """What `recall` is given after a restart."""
        held = self._were_held[:] if self._awaits_masters else []
        for master in self._masters if self.on_edges else ():
            held += master.high_coils
        return {
            "sequence": self.sequence,
            "result": self.result,
            "request": self.last_request,
            "standing": self._standing[:],
            "held": held,
            "was_unsure": self._is_unsure and self._awaits_masters,
        }

    @dropped_after_start
    def recall(self, memory: dict) -> None:
        """With "unsure" in it, commands may have run that it does not know of."""
        try:
            if memory.get("unsure") or memory.get("was_unsure"):
                self._is_unsure = True
            if "sequence" in memory:
                number, request = memory["sequence"] & 0xFFFF, tuple(memory["request"] or ())
                self.restore(number, memory["result"] & 0xFFFF, request or None)
                self._standing = [tuple(it) for it in memory.get("standing", [(number,) + request])]
                self._were_held = list(memory.get("held", ()))
        except (KeyError, TypeError, AttributeError):
            self._is_unsure = True
        self._awaits_masters = self._is_unsure or bool(self._were_held)

    def master_of(self, client: "Client | None") -> Master:
        """A new connection goes on where its host left off: many masters make one a request."""
        if client is None:
            return self._masters[0]
        if client.master is None:
            kin = left = None
            for each in self._masters[1:]:
                if each.host == client.host:
                    kin, left = each, left if each.connected else each
            client.master = left or Master(client.host, kin)
            client.master.connected = True
            if not left:
                self._masters.append(client.master)
                self._forget_a_master()
        return client.master

    def _forget_a_master(self) -> None:
        for each in self._masters if len(self._masters) > _MOST_MASTERS else ():
            if not (each.connected or each.run_end):
                self._masters.remove(each)
                return

    def look(self) -> None:
        """Call it every LOOK_MS, holding the pump."""
        self._repeat_looks = max(self._repeat_looks - 1, 0)
        if self._awaits_masters and self._image.beats > _RETURN_BEATS:
            self._awaits_masters, self._scales.tares_changed = False, True
        for master in self._masters:
            if self.request and master.number == self.sequence:
                master.since = self._image.beats
            if master.run_end:
                master.quiet_looks += 1
                if master.quiet_looks >= _RUN_ENDS_LOOKS:
                    self._end_run(master)

    def write_registers(
        self, first: int, count: int, data: bytearray, at: int, master: "Master | None" = None
    ) -> int:
        """The exception code, or 0. A new sequence number starts the command."""
        offset = first - BLOCK_AT
        if not 0 <= offset <= _WRITABLE_REGISTERS - count:
            return ILLEGAL_ADDRESS
        master = master or self._masters[0]
        if offset < master.run_end:
            self._end_run(master)
        set_out = master.changed and not master.run_end  # the number comes last
        if not offset and not self._take_number(master, data[at] << 8 | data[at + 1]):
            return BUSY
        for index in range(offset, offset + count):
            word = data[at] << 8 | data[at + 1]
            at += 2
            master.touched |= 1 << index
            if word != master.words[index]:
                master.words[index] = word
                master.changed = True
                struct.pack_into(">H", self._written, 2 * index, word)
        if master.run_end or not offset:
            master.run_end, master.quiet_looks = offset + count, 0
            whole = _WRITABLE_REGISTERS if master.words[1] == PRESET_TARE else _WITHOUT_ARGUMENT
            if set_out or master.run_end >= whole:
                self._end_run(master)
        elif offset >= _WITHOUT_ARGUMENT and master.words[1] != PRESET_TARE:
            master.changed = set_out  # the tail of a run that needed no argument
        return 0

    def _take_number(self, master: Master, number: int) -> bool:
        """False if it is new, and must wait for the command before it."""
        current, shown = self._shown or (self.sequence, self.result)
        own = self.sequence if master.words[0] == NEVER else master.words[0]
        if number != own and number != current:
            if shown == RESULT_BUSY or self.result == RESULT_BUSY:
                return False
            master.is_new = True
            self._shown = (number, RESULT_BUSY)
        return True

    def _end_run(self, master: Master) -> None:
        number, is_new, changed = master.words[0], master.is_new, master.changed
        block = self._written if is_new else bytearray(self._written)
        for index in range(_WRITABLE_REGISTERS):
            if master.touched >> index & 1:  # another master may have written it since
                struct.pack_into(">H", block, 2 * index, master.words[index])
        master.run_end = master.touched = 0
        master.is_new = master.changed = False
        command, scale_id = struct.unpack_from(">HH", block, 2)
        argument = read_int32(block, 6, self._image.order) if command == PRESET_TARE else 0
        request = (command, scale_id, argument)
        if number != master.number and self._is_back(master, (number,) + request, is_new):
            return
        if is_new and command:
            self.sequence, self.result, self._shown = number, RESULT_BUSY, None
            self.request = self.last_request = request
        elif is_new:
            self._shown = (number, RESULT_IDLE)
        elif command:
            self._judge_old_number(number, request, changed)

    def _is_back(self, master: Master, entry: "tuple[int, ...]", is_new: bool) -> bool:
        """Follows a change of number. True if it only looks new, after a restart or a STOP."""
        before, master.number = master.number, entry[0]
        age = self._image.beats - master.since
        if before != NEVER:
            master.since += age
        is_zeros = not (entry[0] or entry[1])
        if is_zeros and age > _PULSE_BEATS:
            return False
        standing = self._standing
        is_known = entry in standing and (before == NEVER or not before and age >= _BLINK_BEATS)
        if master.standing in standing:
            standing.remove(master.standing)
            self._scales.tares_changed = True
        master.standing = entry if entry[1] else None
        if not entry[1]:
            return False
        if entry not in standing:
            standing.append(entry)
            self._scales.tares_changed = True
            if len(standing) > _MOST_MASTERS:
                owned = [each.standing for each in self._masters]
                standing.remove(([it for it in standing if it not in owned] or standing)[0])
        if is_new and (is_known or before == NEVER and self._is_unsure):
            is_plain = is_known and before == NEVER and entry[0] != self.sequence
            self._shown = None if is_plain else (entry[0], RESULT_UNKNOWN)
            return True
        if is_new:
            master.since = self._image.beats
        return False

    def _judge_old_number(self, number: int, request: "Request", changed: bool) -> None:
        """The result that is on show must not pass for that of another request."""
        shown = self._shown and self._shown[1]
        if shown == RESULT_BUSY:
            return
        if number == self.sequence and self.result and self.last_request in (request, None):
            self.last_request = request  # an older tares.json does not hold it
            if changed or shown == RESULT_IDLE:
                self._shown = None
        elif changed:
            self._shown = (number, RESULT_REUSED)

    def read_coils(self, first: int, count: int, out: bytearray, at: int) -> bool:
        if first >= COILS_A_SCALE * MAX_ID:
            return False
        for index in range((count + 7) // 8):
            out[at + index] = 0
        for coil in self.pressed:
            if first <= coil < first + count:
                out[at + (coil - first) // 8] |= 1 << (coil - first) % 8
        return True

    def write_coils(
        self, first: int, count: int, bits: bytearray, at: int, master: "Master | None" = None
    ) -> int:
        """The exception code, or 0. A 1 presses a button; a 0 lets go of it."""
        if first + count > COILS_A_SCALE * MAX_ID:
            return ILLEGAL_ADDRESS
        coils = []
        for index in range(count):
            if bits[at + index // 8] >> index % 8 & 1:
                coils.append(first + index)
                if not self._scales.get(coils[-1] // COILS_A_SCALE + 1):
                    return ILLEGAL_ADDRESS
        master = master or self._masters[0]
        high, master.high_coils = master.high_coils, coils[:]
        for coil in high:
            if not 0 <= coil - first < count:
                master.high_coils.append(coil)
        if self.on_edges:
            coils = self._rising(master, high, coils, (1 << count) - 1 << first)
        for coil in coils:
            if coil in high:
                self._repeat_looks += _REPEAT_LOOKS
                if self._repeat_looks > _HELD_LOOKS:
                    self._repeat_looks, self.held_coil = _HELD_LOOKS, (self._image.beats, coil)
            if coil not in self.pressed:
                self.pressed.append(coil)
        return 0

    def _rising(
        self, master: Master, high: "list[int]", coils: "list[int]", written: int
    ) -> "list[int]":
        """Those of `coils` that are pressed anew. `written` has a bit a coil."""
        rising = []
        for coil in coils:
            written ^= 1 << coil
            was_low = master.low_coils >> coil & 1
            if coil in high or not was_low and (self._is_unsure or coil in self._were_held):
                if coil in self._were_held and coil not in high:
                    self._were_held.remove(coil)
                if not was_low:
                    self.held_coil = (self._image.beats, coil)
            else:
                rising.append(coil)
        master.low_coils |= written
        if self.held_coil and written >> self.held_coil[1] & 1:
            self.held_coil = None
        if len(high) != len(master.high_coils):
            self._scales.tares_changed = True
        return rising

    def first_pressed(self) -> "Request":
        """The request of the coil whose turn it is."""
        coil = self.pressed[0]
        return _COIL_COMMANDS[coil % COILS_A_SCALE], coil // COILS_A_SCALE + 1, 0
