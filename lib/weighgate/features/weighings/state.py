"""What is learnt about a weighing after its record is written: its time, or that it is void.

No record is ever rewritten. Both are kept in files beside the records, which are replaced whole.
"""

import json
import os
import struct

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.features.weighings.record import Weighing
from weighgate.storage import discard, replace_file
from weighgate.wire.core import crc16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.weighings.log import Log
    from weighgate.features.weighings.recorder import Recorder
    from weighgate.storage import Store

_MARKS = "marks.json"
_VERSION = const(1)
MOST_MARKS = const(200)  # they are in the heap


# When each boot began, if it recorded before the time was known: seconds since 1970, and a CRC.
BOOTS = "/boots-%d"
FILE_BOOTS = const(512)
BOOT_BYTES = const(6)

_looked_up: "tuple[Log | None, int, int]" = None, 0, 0


def seal(data: bytes) -> bytes:
    return data + struct.pack("<H", crc16(data, 0, len(data)))


def began_s(log: "Log", boot: int) -> int:
    """Of an earlier boot; 0 if that is unknown."""
    global _looked_up
    if _looked_up[:2] != (log, boot):
        try:
            with open(log.folder + BOOTS % (boot // FILE_BOOTS), "rb") as file:
                file.seek(boot % FILE_BOOTS * BOOT_BYTES)
                row = file.read(BOOT_BYTES)
        except OSError:
            row = b""
        _looked_up = log, boot, int.from_bytes(row[:4], "big") if row == seal(row[:4]) else 0
    return _looked_up[2]


def date_boot(recorder: "Recorder", boot_unix_s: int) -> None:
    """Gives this boot's undated weighings their times, even if that cannot be stored."""
    recorder.log.boot_unix_s = boot_unix_s
    date_latest(recorder.log)
    try:
        _save_boot(recorder.log)
        recorder.dating_due = False
    except OSError as error:
        recorder.gateway.errors.note("weighings", error)


def _save_boot(log: "Log") -> None:
    number, index = divmod(log.boot, FILE_BOOTS)
    path, rows = log.folder + BOOTS % number, b""
    if BOOTS[1:] % number in os.listdir(log.folder):
        with open(path, "rb") as file:
            rows = file.read(index * BOOT_BYTES)
    row = seal(struct.pack(">I", log.boot_unix_s))
    replace_file(path, (rows, bytes(index * BOOT_BYTES - len(rows)), row))
    for oldest in log.records(0, log.last):
        discard(log.folder + BOOTS % (Weighing(oldest).boot // FILE_BOOTS - 1))
        break


def date_latest(log: "Log") -> None:
    """For the registers, which are copied from these."""
    for scale_id, record in list(log.latest.items()):
        each = log.unpack(record)
        if each.boot == log.boot and each.sequence <= log.last_undated:
            each.unix_s = log.boot_unix_s + each.uptime_s
        if each.unix_s:
            log.latest[scale_id] = seal(
                record[:16] + struct.pack(">I", each.unix_s) + record[20:-2]
            )


def read_marks(store: "Store", log: "Log") -> None:
    try:
        saved = store.read_json("weighings/" + _MARKS)
        if saved is not None:
            if saved["version"] != _VERSION:
                raise ValueError
            log.marks = {sequence | 0: change | 0 for sequence, change in saved["marks"]}
            log.changes = max([0] + [abs(change) for change in log.marks.values()])
    except (ValueError, KeyError, TypeError):
        raise ValueError("the list of void weighings is damaged")
    kept = {sequence: change for sequence, change in log.marks.items() if sequence <= log.last}
    if kept != log.marks:  # the end of the log was lost, and its numbers will come again
        log.marks = kept
        _save(log, kept)


async def put_mark(log: "Log", sequence: int, void: object) -> Weighing:
    """After a Refusal nothing has changed."""
    if not isinstance(void, bool):
        raise Refusal("bad-value", "void: use true or false", 422)
    for record in log.records(sequence, sequence):
        if void != log.unpack(record).void:
            _mark(log, sequence, void)
        return log.unpack(record)
    raise Refusal("not-found", "weighing %d is not in the log" % sequence, 404)


def _mark(log: "Log", sequence: int, void: bool) -> None:
    shown = [Weighing(record).sequence for record in log.latest.values()]
    marks = {
        number: change
        for number, change in log.marks.items()
        if (log.told is not None and abs(change) > log.told)
        or (change > 0 and (number >= log.first() or number in shown))
    }
    change = log.changes + 1
    marks[sequence] = change if void else -change
    if len(marks) > MOST_MARKS:
        raise Refusal("too-many", "at most %d weighings can be void" % MOST_MARKS)
    try:
        _save(log, marks)
    except OSError as error:
        raise Refusal("storage", "the mark could not be saved: %s" % error, 507)
    log.marks, log.changes = marks, change


def untold(log: "Log", topic: str, flags: int) -> "Iterator[tuple[str, str, int]]":
    """MQTT's messages. Asking for one more says that the last has arrived."""
    marks, changes = log.marks, log.changes
    for sequence, change in marks.items():
        if abs(change) > (log.told or 0):
            yield topic, '{"sequence":%d,"void":%s}' % (sequence, json.dumps(change > 0)), flags
    log.told = changes


def _save(log: "Log", marks: "dict[int, int]") -> None:
    text = json.dumps({"version": _VERSION, "marks": list(marks.items())})
    replace_file(log.folder + "/" + _MARKS, (text.encode(),))
