"""The newest so many weighings, in files that survive a power cut at any write.

File n of the folder holds sequence numbers 128n + 1 to 128n + 128, and fills one flash block.
littlefs commits a write whole when the file is closed; on a PC, a torn last record is written over.
Before a file is begun, each scale's last record is saved in `latest`, to outlast any overrun.
The newest file is never removed, which is why no sequence number can come twice.

To append to a file, littlefs erases a block, and that stops the chip. A very small file it keeps in
the folder's own block, where a write needs no erase. So on a board the newest few records gather in
`recent`, and go to their file together. Those that `recent` still holds afterwards are out of date.
"""

import os

from weighgate.compat import MICROPYTHON, const
from weighgate.features.weighings.record import RECORD_BYTES, Weighing, is_sound, pack
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load
from weighgate.storage import on_writing, replace_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.features.weighings.record import Sample
    from weighgate.storage import Store

STATE = "weighings.json"
# Versions of the whole folder. It stays 1 until `recent` is used, so that a failed update can go
# back to firmware that knows no other.
PLAIN = const(1)
WITH_RECENT = const(2)

LATEST = "latest"
RECENT = "recent"
MOST_RECENT = const(4)  # an ESP32 keeps 128 bytes in the folder's block
FILE_RECORDS = const(128)
READ_RECORDS = const(16)  # at a time
_STATE = "weighgate.features.weighings.state"
_SPARE_BYTES = const(32_768)  # the log leaves these for the configuration and the tares
_ENOENT = const(2)
_ENOSPC = const(28)


class Log:
    unsaved: "tuple[Store, dict] | None" = None  # what this start has found, until it is stored
    series = 0  # chosen by chance when the log was begun
    # Ids that have changed hands: up to which boot, the id then, now or 0, and a name.
    earlier: "tuple[tuple[int, int, int, str | None], ...]" = ()
    most_recent = 0  # only littlefs makes that safe, or has need of it
    unmarked_store: "Store | None" = None  # whose STATE does not say WITH_RECENT yet
    last_undated = boot_unix_s = 0  # of this boot: a sequence number, and when it began
    on_demand: "Any" = None
    fills: "Any" = None  # once it holds a fill, or may get one: see `fills`
    # By sequence number, which of all `changes` made it void; negative if that undid it.
    marks: "dict[int, int]" = {}  # replaced, never changed
    changes = 0
    told: "int | None" = None  # how many of those have been passed on, if anything does that

    @dropped_after_start
    def __init__(self, folder: str, capacity: int) -> None:
        """An empty one. `recovery.open_log` gives the one that is on the disk."""
        self.folder = folder
        self.capacity = capacity
        self.latest: dict[int, bytes] = {}  # each scale's last record, by its id
        self.recent: list[bytes] = []  # the last records, which their file lacks
        self.oldest_file = self.last = self.boot = 0

    def _path(self, name: "int | str") -> str:
        return "%s/%s" % (self.folder, name)

    def read(self, name: "int | str", index: int, count: int) -> "list[bytes]":
        try:
            with open(self._path(name), "rb") as file:
                file.seek(index * RECORD_BYTES)
                data = file.read(count * RECORD_BYTES)
        except OSError as error:
            if error.errno != _ENOENT:
                raise
            return []
        ends = range(RECORD_BYTES, len(data) + 1, RECORD_BYTES)
        return [data[end - RECORD_BYTES : end] for end in ends]

    def first(self) -> int:
        """The oldest sequence number kept; in an empty log, `last` + 1."""
        return max(self.oldest_file * FILE_RECORDS, self.last - self.capacity) + 1

    def unpack(self, record: bytes) -> Weighing:
        weighing = Weighing(record)
        weighing.series, weighing.fills = self.series, self.fills
        weighing.void = self.marks.get(weighing.sequence, 0) > 0
        if not weighing.unix_s:
            began_s = self.boot_unix_s
            if weighing.boot != self.boot:
                began_s = self.state().began_s(self, weighing.boot)
            weighing.unix_s = began_s and began_s + weighing.uptime_s
        for last_boot, scale_id, present_id, name in self.earlier:
            if scale_id == weighing.scale_id and weighing.boot <= last_boot:
                weighing.scale_id = abs(present_id)  # negative: the last id of a removed scale
                weighing.removed = None if present_id > 0 else (name,)
                break
        return weighing

    def state(self) -> "Any":
        """The code for times and marks, which most weighings never need."""
        if self.on_demand:
            with self.on_demand:
                return load(_STATE)
        return load(_STATE)

    def count(self, scale_id: int) -> int:
        return Weighing(self.latest[scale_id]).count if scale_id in self.latest else 0

    def records(self, first: int, last: int) -> "Iterator[bytes]":
        """The sound records between these numbers. No file stays open between two of them."""
        while True:
            first = max(first, self.first())
            name, index = divmod(first - 1, FILE_RECORDS)
            count = min(min(last, self.last) - first + 1, READ_RECORDS, FILE_RECORDS - index)
            if count <= 0:
                return
            unfiled = first - 1 - self.last + len(self.recent)  # its place in `recent`
            if unfiled < 0:
                count = min(count, -unfiled)
                yield from filter(is_sound, self.read(name, index, count))
            else:
                yield from filter(is_sound, self.recent[unfiled : unfiled + count])
            first += count

    def append(self, sample: "Sample", unix_s: int, fill: "list | None" = None) -> bytes:
        """Returns the record once it is safe. After an OSError the log is as it was."""
        scale_id = sample[0]
        record = pack(sample, self.last + 1, self.count(scale_id) + 1, unix_s, self.boot)
        name, index = divmod(self.last, FILE_RECORDS)
        waiting = len(self.recent)
        on_writing[0](1)
        try:
            self.save_start()  # or a restart would give this record to another scale
            self._remove_overrun_files()
            if not index:
                self._prepare_new_file()
            if fill:
                self.fills.add(Weighing(record), fill, self.first())
            if waiting < self.most_recent and 0 < index < FILE_RECORDS - 1:
                if self.unmarked_store:
                    self.save_state(self.unmarked_store, WITH_RECENT)
                    self.unmarked_store = None
                self._write(RECENT, waiting, record)
                self.recent.append(record)
            else:
                self._write(name, index - waiting, b"".join(self.recent) + record)
                self.recent = []
        finally:
            on_writing[0](-1)
        self.last += 1
        if not unix_s:
            self.last_undated = self.last
        self.latest[scale_id] = record
        return record

    def save_start(self) -> None:
        if self.unsaved:
            store, more = self.unsaved
            has_recent = self.most_recent and not self.unmarked_store or self.read(RECENT, 0, 1)
            self.save_state(store, WITH_RECENT if has_recent else PLAIN, more)
            self.unsaved = None

    def save_state(self, store: "Store", version: int, more: "dict | None" = None) -> None:
        """What it holds beside these two stays, unless there is `more` in its place."""
        state = store.read_json(STATE) if more is None else more
        store.write_json(STATE, dict(state or {}, version=version, boot=self.boot))

    def _write(self, name: "int | str", index: int, records: bytes) -> None:
        with open(self._path(name), "r+b" if index else "wb") as file:
            file.seek(index * RECORD_BYTES)
            if file.write(records) != len(records):
                raise OSError(_ENOSPC)
            file.flush()
            if not MICROPYTHON:
                os.fsync(file.fileno())

    def _remove_overrun_files(self) -> None:
        while (self.oldest_file + 1) * FILE_RECORDS < self.first():
            try:
                os.remove(self._path(self.oldest_file))
            except OSError as error:
                if error.errno != _ENOENT:
                    raise
            self.oldest_file += 1

    def _prepare_new_file(self) -> None:
        try:
            os.mkdir(self.folder)
        except OSError:
            pass  # it exists, or the next step says why it cannot
        if self.last - self.oldest_file * FILE_RECORDS < self.capacity:  # it is still growing
            disk = os.statvfs(self.folder)
            if disk[1] * disk[4] < _SPARE_BYTES:
                raise OSError(_ENOSPC)
        replace_file(self._path(LATEST), self.latest.values())

    def status(self) -> dict:
        return {"weighings": {"first": self.first(), "last": self.last, "capacity": self.capacity}}
