"""Finds out, at start-up, where the log stands. It reads three of its files, however long it is."""

import errno
import os

from weighgate.compat import const
from weighgate.features.weighings.log import (
    FILE_RECORDS,
    LATEST,
    MOST_RECENT,
    PLAIN,
    READ_RECORDS,
    RECENT,
    STATE,
    WITH_RECENT,
    Log,
)
from weighgate.features.weighings.record import Weighing, is_sound, scale_of
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.storage import Store

_MOST_BOOTS = const(1 << 29)


def open_log(store: "Store", capacity: int, on_flash: bool = False) -> Log:
    """Writes nothing. ValueError if another version made the log."""
    log = Log(store.path("weighings"), capacity)
    saved_boot = _saved_boot(store)
    try:
        files = [int(name) for name in os.listdir(log.folder) if name.isdigit()] or [0]
    except OSError as error:
        if error.errno != errno.ENOENT:
            raise
        files = [0]
    _replay(log, LATEST)
    log.oldest_file = min(files)
    log.last = max(files) * FILE_RECORDS + _replay(log, max(files))
    _take_recent(log)
    if on_flash:
        log.most_recent = MOST_RECENT
        log.unmarked_store = None if has_file(log, RECENT) else store
    log.boot = 1 + max([saved_boot] + [Weighing(each).boot for each in log.latest.values()])
    return log


def save_boot(store: "Store", log: Log) -> None:
    log.save_state(store, WITH_RECENT if has_file(log, RECENT) else PLAIN, {})


def replay_latest(log: Log) -> None:
    """Anew, by each scale's present id."""
    log.latest.clear()
    newest = (
        max(int(name) for name in os.listdir(log.folder) + ["0"] if name.isdigit())
        if log.last
        else 0
    )
    for name in LATEST, newest:
        _replay(log, name)
    for record in filter(is_sound, log.recent):
        _note_latest(log, record)


def _note_latest(log: Log, record: bytes) -> None:
    weighing = log.unpack(record)
    if not weighing.removed:
        log.latest[weighing.scale_id] = record


def has_file(log: Log, name: str) -> bool:
    try:
        os.stat(log.folder + "/" + name)
    except OSError:
        return False
    return True


def _take_recent(log: Log) -> None:
    """Unless they are out of date. A damaged one keeps its number, as in any file."""
    records = log.read(RECENT, 0, MOST_RECENT)
    numbered = [(at, each) for at, each in enumerate(records, log.last + 1) if is_sound(each)]
    has_room = 0 < log.last % FILE_RECORDS < FILE_RECORDS - len(records)
    if has_room and all(Weighing(each).sequence == at for at, each in numbered):
        log.recent = records
        log.last += len(records)
        for _, record in numbered:
            log.latest[scale_of(record)] = record


def _saved_boot(store: "Store") -> int:
    """0 if the file is damaged: the records know their boots too."""
    try:
        state = store.read_json(STATE)
    except ValueError:
        return 0
    if not isinstance(state, dict):
        return 0
    if state.get("version", PLAIN) not in (PLAIN, WITH_RECENT):
        raise ValueError(
            "the log has version %s; this firmware reads 1 and 2" % str(state["version"])
        )
    boot = state.get("boot")
    return boot if isinstance(boot, int) and 0 <= boot < _MOST_BOOTS else 0


def _replay(log: Log, name: "int | str") -> int:
    """Returns how many records the file has, damaged ones included."""
    count = 0
    while True:
        records = log.read(name, count, READ_RECORDS)
        count += len(records)
        for record in filter(is_sound, records):
            _note_latest(log, record)
        if len(records) < READ_RECORDS:
            return count


dropped_after_start(__name__)
