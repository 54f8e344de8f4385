"""Tells a master's new wish from a repeat: each write is compared with the same master's last.

A PLC that only reads the weight table costs none of this code.
"""

import struct

from weighgate.compat import const
from weighgate.scales.table import MAX_ID
from weighgate.serve.master import NEVER, Master
from weighgate.serve.plc_commands import (
    BLOCK_AT,
    COILS_A_SCALE,
    PRESET_TARE,
    RESULT_BUSY,
    RESULT_IDLE,
    RESULT_REUSED,
    RESULT_UNKNOWN,
    WRITABLE_REGISTERS,
)
from weighgate.serve.slave import BUSY, ILLEGAL_ADDRESS
from weighgate.wire.core import read_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.serve.plc_commands import PlcCommands, Request
    from weighgate.serve.slave import Client

_WITHOUT_ARGUMENT = const(3)
_REPEAT_LOOKS = const(50)  # a coil that is written as 1 more often than every 2 s adds up
_HELD_LOOKS = const(200)
_MOST_MASTERS = const(12)
_PULSE_BEATS = const(30)  # zeros within 3 s of a command's end finish a pulse; later, they are STOP
_BLINK_BEATS = const(5)  # no STOP is shorter


def master_of(commands: "PlcCommands", client: "Client | None") -> Master:
    """A new connection goes on where its host left off: many masters make one a request."""
    if client is None:
        return commands.masters[0]
    if client.master is None:
        kin = left = None
        for each in commands.masters[1:]:
            if each.host == client.host:
                kin, left = each, left if each.connected else each
        client.master = left or Master(client.host, kin)
        client.master.connected = True
        if not left:
            commands.masters.append(client.master)
            _forget_a_master(commands)
    return client.master


def _forget_a_master(commands: "PlcCommands") -> None:
    for each in commands.masters if len(commands.masters) > _MOST_MASTERS else ():
        if not (each.connected or each.run_end):
            commands.masters.remove(each)
            return


def write_registers(
    commands: "PlcCommands",
    first: int,
    count: int,
    data: bytearray,
    at: int,
    master: "Master | None" = None,
) -> int:
    """The exception code, or 0. A new sequence number starts the command."""
    offset = first - BLOCK_AT
    if not 0 <= offset <= WRITABLE_REGISTERS - count:
        return ILLEGAL_ADDRESS
    master = master or commands.masters[0]
    if offset < master.run_end:
        end_run(commands, master)
    set_out = master.changed and not master.run_end  # the number comes last
    if not offset and not _take_number(commands, master, data[at] << 8 | data[at + 1]):
        return BUSY
    for index in range(offset, offset + count):
        word = data[at] << 8 | data[at + 1]
        at += 2
        master.touched |= 1 << index
        if word != master.words[index]:
            master.words[index] = word
            master.changed = True
            struct.pack_into(">H", commands.written, 2 * index, word)
    if master.run_end or not offset:
        master.run_end, master.quiet_looks = offset + count, 0
        whole = WRITABLE_REGISTERS if master.words[1] == PRESET_TARE else _WITHOUT_ARGUMENT
        if set_out or master.run_end >= whole:
            end_run(commands, master)
    elif offset >= _WITHOUT_ARGUMENT and master.words[1] != PRESET_TARE:
        master.changed = set_out  # the tail of a run that needed no argument
    return 0


def _take_number(commands: "PlcCommands", master: Master, number: int) -> bool:
    """False if it is new, and must wait for the command before it."""
    current, shown = commands.shown or (commands.sequence, commands.result)
    own = commands.sequence if master.words[0] == NEVER else master.words[0]
    if number != own and number != current:
        if shown == RESULT_BUSY or commands.result == RESULT_BUSY:
            return False
        master.is_new = True
        commands.shown = (number, RESULT_BUSY)
    return True


def end_run(commands: "PlcCommands", master: Master) -> None:
    number, is_new, changed = master.words[0], master.is_new, master.changed
    block = commands.written if is_new else bytearray(commands.written)
    for index in range(WRITABLE_REGISTERS):
        if master.touched >> index & 1:  # another master may have written it since
            struct.pack_into(">H", block, 2 * index, master.words[index])
    master.run_end = master.touched = 0
    master.is_new = master.changed = False
    command, scale_id = struct.unpack_from(">HH", block, 2)
    argument = read_int32(block, 6, commands.image.order) if command == PRESET_TARE else 0
    request = (command, scale_id, argument)
    if number != master.number and _is_back(commands, master, (number,) + request, is_new):
        return
    if is_new and command:
        commands.sequence, commands.result, commands.shown = number, RESULT_BUSY, None
        commands.request = commands.last_request = request
    elif is_new:
        commands.shown = (number, RESULT_IDLE)
    elif command:
        _judge_old_number(commands, number, request, changed)


def _is_back(
    commands: "PlcCommands", master: Master, entry: "tuple[int, ...]", is_new: bool
) -> bool:
    """Follows a change of number. True if it only looks new, after a restart or a STOP."""
    before, master.number = master.number, entry[0]
    age = commands.image.beats - master.since
    if before != NEVER:
        master.since += age
    is_zeros = not (entry[0] or entry[1])
    if is_zeros and age > _PULSE_BEATS:
        return False
    standing = commands.standing
    is_known = entry in standing and (before == NEVER or not before and age >= _BLINK_BEATS)
    if master.standing in standing:
        standing.remove(master.standing)
        commands.scales.tares_changed = True
    master.standing = entry if entry[1] else None
    if not entry[1]:
        return False
    if entry not in standing:
        standing.append(entry)
        commands.scales.tares_changed = True
        if len(standing) > _MOST_MASTERS:
            owned = [each.standing for each in commands.masters]
            standing.remove(([it for it in standing if it not in owned] or standing)[0])
    if is_new and (is_known or before == NEVER and commands.is_unsure):
        is_plain = is_known and before == NEVER and entry[0] != commands.sequence
        commands.shown = None if is_plain else (entry[0], RESULT_UNKNOWN)
        return True
    if is_new:
        master.since = commands.image.beats
    return False


def _judge_old_number(
    commands: "PlcCommands", number: int, request: "Request", changed: bool
) -> None:
    """The result that is on show must not pass for that of another request."""
    shown = commands.shown and commands.shown[1]
    if shown == RESULT_BUSY:
        return
    if number == commands.sequence and commands.result and commands.last_request in (request, None):
        commands.last_request = request  # an older tares.json does not hold it
        if changed or shown == RESULT_IDLE:
            commands.shown = None
    elif changed:
        commands.shown = (number, RESULT_REUSED)


def write_coils(
    commands: "PlcCommands",
    first: int,
    count: int,
    bits: bytearray,
    at: int,
    master: "Master | None" = None,
) -> int:
    """The exception code, or 0. A 1 presses a button; a 0 lets go of it."""
    if first + count > COILS_A_SCALE * MAX_ID:
        return ILLEGAL_ADDRESS
    coils = []
    for index in range(count):
        if bits[at + index // 8] >> index % 8 & 1:
            coils.append(first + index)
            if not commands.scales.get(coils[-1] // COILS_A_SCALE + 1):
                return ILLEGAL_ADDRESS
    master = master or commands.masters[0]
    high, master.high_coils = master.high_coils, coils[:]
    for coil in high:
        if not 0 <= coil - first < count:
            master.high_coils.append(coil)
    if commands.on_edges:
        coils = _rising(commands, master, high, coils, (1 << count) - 1 << first)
    for coil in coils:
        if coil in high:
            commands.repeat_looks += _REPEAT_LOOKS
            if commands.repeat_looks > _HELD_LOOKS:
                commands.repeat_looks, commands.held_coil = (
                    _HELD_LOOKS,
                    (commands.image.beats, coil),
                )
        if coil not in commands.pressed:
            commands.pressed.append(coil)
    return 0


def _rising(
    commands: "PlcCommands", master: Master, high: "list[int]", coils: "list[int]", written: int
) -> "list[int]":
    """Those of `coils` that are pressed anew. `written` has a bit a coil."""
    rising = []
    for coil in coils:
        written ^= 1 << coil
        was_low = master.low_coils >> coil & 1
        if coil in high or not was_low and (commands.is_unsure or coil in commands.were_held):
            if coil in commands.were_held and coil not in high:
                commands.were_held.remove(coil)
            if not was_low:
                commands.held_coil = (commands.image.beats, coil)
        else:
            rising.append(coil)
    master.low_coils |= written
    if commands.held_coil and written >> commands.held_coil[1] & 1:
        commands.held_coil = None
    if len(high) != len(master.high_coils):
        commands.scales.tares_changed = True
    return rising
