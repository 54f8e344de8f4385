"""What the record of a fill has no room for: filler, target, verdict, cause, recipe and lot.

`details-N` has these as lines of JSON, and most fills share a line with an earlier one. `fills-N`
has a row for each sequence number: a CRC of record and line, and where that line is. Both are
written before the record, so a row that a power cut has left behind fits no record.
"""

import json
import os
import struct
from binascii import crc32

from weighgate.compat import MICROPYTHON, const
from weighgate.storage import discard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.weighings.record import Weighing

_FILE_ROWS = const(512)  # they fit one flash block
_ROW_BYTES = const(7)
_READ_ROWS = const(16)
_KNOWN_LINES = const(12)
_ENOSPC = const(28)


class Fills:
    columns = ("filler", "target", "verdict", "stopped_by", "recipe", "lot")

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._rows: tuple[int, bytes] = -1, b""  # some that were read, after their first's index
        self._lines: dict[tuple[int, int], bytes] = {}  # by file and place

    def _path(self, kind: str, number: int) -> str:
        return "%s/%s-%d" % (self._folder, kind, number)

    def add(self, weighing: "Weighing", details: list, oldest: int) -> None:
        """`oldest` is the lowest sequence number that the log still holds."""
        number, index = divmod(weighing.sequence - 1, _FILE_ROWS)
        line = json.dumps(details).encode() + b"\n"
        places = [key[1] for key in self._lines if key[0] == number and self._lines[key] == line]
        if not places:
            with open(self._path("details", number), "ab") as file:
                places = [file.seek(0, 2) + 1]
                _write(file, b"\n" + line)  # the line before may be torn
            self._remember(number, places[0], line)
            open(self._path("fills", number), "ab").close()
            for name in os.listdir(self._folder):
                kind, _, age = name.partition("-")
                if kind in ("fills", "details") and age.isdigit():
                    if int(age) < (oldest - 1) // _FILE_ROWS:
                        discard(self._path(kind, int(age)))
        self._rows = -1, b""
        with open(self._path("fills", number), "r+b") as rows:
            rows.seek(index * _ROW_BYTES)
            _write(rows, struct.pack("<II", _check(weighing, line), places[0])[:_ROW_BYTES])

    def of(self, weighing: "Weighing") -> "list | None":
        """The values of its columns, if it is a fill."""
        number, index = divmod(weighing.sequence - 1, _FILE_ROWS)
        first = weighing.sequence - 1 - index % _READ_ROWS
        try:
            if self._rows[0] != first:
                with open(self._path("fills", number), "rb") as file:
                    file.seek(first % _FILE_ROWS * _ROW_BYTES)
                    self._rows = first, file.read(_READ_ROWS * _ROW_BYTES)
            at = index % _READ_ROWS * _ROW_BYTES
            check, place = struct.unpack("<II", (self._rows[1][at:][:_ROW_BYTES] + bytes(8))[:8])
            if place and (number, place) not in self._lines:
                with open(self._path("details", number), "rb") as file:
                    file.seek(place)
                    self._remember(number, place, file.readline())
        except OSError:
            return None
        line = self._lines.get((number, place))
        return json.loads(line) if line and check == _check(weighing, line) else None

    def json_fields(self, weighing: "Weighing") -> str:
        details = self.of(weighing)
        if not details:
            return ""
        texts = [json.dumps(each) for each in details]
        texts[1] = details[1]  # the target, digit for digit
        return "".join(',"%s":%s' % each for each in zip(self.columns, texts))

    def _remember(self, number: int, place: int, line: bytes) -> None:
        if len(self._lines) >= _KNOWN_LINES:
            self._lines.clear()
        self._lines[number, place] = line


def _check(each: "Weighing", line: bytes) -> int:
    fields = (each.sequence, each.gross, each.tare, each.boot, each.uptime_s)
    return crc32(struct.pack(">IiiII", *fields) + line)


def _write(file: "Any", data: bytes) -> None:
    if file.write(data) != len(data):
        raise OSError(_ENOSPC)
    file.flush()
    if not MICROPYTHON:
        os.fsync(file.fileno())
