"""A silo's file: its state, a year of days, a week of hours, and its lines.

It is a CRC, a line of JSON (the head), and four tables of `rows`. It is replaced whole, so a power
cut leaves a ledger that balances. It is in memory only while it is read or written.

    days      [used, delivered, corrected, estimated], up to the day before head["day"]
    hours     [twice the level, plus 1; or 0 for none], up to head["hour"]
    lines     see `book`
    waiting   the book's steps that have no day yet, as the time is not known
"""

import json
from binascii import crc32

from weighgate.compat import const
from weighgate.features.stock.book import DELIVERY, KIND, OFF, ROUGH, UNDATED
from weighgate.features.stock.rows import Rows
from weighgate.features.stock.zone import HOUR_S
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from io import BufferedIOBase
    from typing import Any

    from weighgate.features.stock.book import Book
    from weighgate.features.stock.zone import Zone

VERSION = const(1)
SELDOM = "weighgate.features.stock.state"
DAYS = const(366)
HOURS = const(168)
MOST_TABLE_BYTES = const(5300)  # with the head, two blocks of flash; and a heap must hold it
_LEAST_LINES = const(20)
_WIDTHS = (4, 1, 5, 5)


class Archive:
    def __init__(self, file: "BufferedIOBase | None" = None) -> None:
        """ValueError if the file is damaged; NotImplementedError if it is of a later version."""
        self.head: Any = {"version": VERSION, "day": None, "undated": 0, "delivered_s": 0}
        self.tables = [Rows(width) for width in _WIDTHS]
        if file:
            crc, line = file.read(8), file.readline()
            self.head = json.loads(line.decode())
            try:
                if self.head["version"] > VERSION:
                    raise NotImplementedError
                sizes = zip(_WIDTHS, self.head["tables"])
                self.tables = [Rows(width, it[0], it[1] & 0x1FFF) for width, it in sizes]
            except (KeyError, TypeError, IndexError):
                raise ValueError
            for rows in self.tables:
                file.readinto(rows.data)
            if crc != self._crc(line):
                raise ValueError
        self.days, self.hours, self.lines, self.waiting = self.tables

    def _crc(self, line: bytes) -> bytes:
        crc = crc32(line)
        for rows in self.tables:
            crc = crc32(rows.data, crc)
        return ("%08x" % crc).encode()

    def chunks(self) -> "list[Any]":
        self.head["tables"] = [[rows.count, len(rows.data)] for rows in self.tables]
        line = (json.dumps(self.head) + "\n").encode()
        return [self._crc(line), line] + [rows.data for rows in self.tables]

    def add(self, book: "Book", zone: "Zone", epoch_s: int, started_s: int) -> None:
        """`epoch_s` plus a `run_s` is the time, or it is 0. `started_s` is this start's `run_s`."""
        head = self.head
        for step in book.steps:
            self.waiting.append(step)
        if epoch_s and head["undated"]:
            off_s = max(epoch_s - head["epoch_s"], 0) if head["epoch_s"] else 0
            head["undated"] = 0
            for line in self.lines.take():
                if line[1] & UNDATED and line[1] & OFF:  # only now is it known how long that took
                    line[3], off_s = line[3] + off_s, 0
                self._add_line(line, epoch_s, started_s)
        for line in book.lines:
            self._add_line(line, epoch_s, started_s)
        if epoch_s:
            self._post_waiting(book, zone, epoch_s + book.step_s)
        elif self.waiting.count > HOURS:
            load(SELDOM).thin(self.waiting)
        self._trim()

    def _add_line(self, line: "list[int]", epoch_s: int, started_s: int) -> None:
        time_s, kind = line[:2]
        if epoch_s and kind & UNDATED:
            kind ^= UNDATED | (ROUGH if time_s < started_s else 0)
            time_s += epoch_s
        if kind & KIND == DELIVERY:
            self.head["delivered_s"] = 0 if kind & UNDATED else time_s
        self.head["undated"] |= kind & UNDATED
        self.lines.append([time_s, kind] + line[2:])

    def before_waiting(self, book: "Book") -> "tuple[int, int]":
        """The seconds that the waiting steps took, and the level before them."""
        seconds, level = 0, book.level() + book.step[1] - book.step[2] - book.step[3]
        for step in self.waiting:
            seconds, level = seconds + step[0], level + step[1] - step[2] - step[3]
        return seconds, level

    def _post_waiting(self, book: "Book", zone: "Zone", end_s: int) -> None:
        """Counted back from the end, so the time that the gateway was off goes to the first."""
        seconds, level = self.before_waiting(book) if self.waiting.count else (0, 0)
        time_s = end_s - seconds
        for step in self.waiting.take():
            time_s, level = time_s + step[0], level - step[1] + step[2] + step[3]
            self._post_day(step, zone, time_s)
            self._post_hour(level, time_s // HOUR_S)

    def _post_day(self, step: "list[int]", zone: "Zone", time_s: int) -> None:
        """Its use is spread evenly over its time. All else happened at its end."""
        head, day, used = self.head, zone.day(time_s), step[1]
        if head["day"] is None:
            head.update(day=day, today=[0] * 4, posted_s=time_s, hour=0)
        elif not -1 <= day - head["day"] <= DAYS:
            load(SELDOM).leap(self, zone, day)
        while head["day"] < day:
            midnight_s, from_s = zone.start_s(head["day"] + 1), head["posted_s"]
            share = used * (midnight_s - from_s) // (time_s - from_s) if from_s < midnight_s else 0
            today, used = head["today"], used - share
            self.days.append((today[0] + share, today[1], today[2], today[3] | step[4]))
            head.update(day=head["day"] + 1, today=[0] * 4, posted_s=midnight_s)
        today = head["today"]
        head["today"] = [
            today[0] + used,
            today[1] + step[2],
            today[2] + step[3],
            today[3] | step[4],
        ]
        head["posted_s"] = time_s

    def _post_hour(self, level: int, hour: int) -> None:
        ahead = hour - self.head["hour"]
        if not -1 <= ahead <= HOURS:
            self.hours.take()
            ahead = 1
        if ahead > 0:
            for _ in range(ahead - 1):
                self.hours.append((0,))
            self.hours.append((2 * level + 1,))
            self.head["hour"] = hour

    def _trim(self) -> None:
        self.days.keep_last(DAYS)
        self.hours.keep_last(HOURS)
        while sum(len(rows.data) for rows in self.tables) > MOST_TABLE_BYTES:
            rows = self.lines if self.lines.count > _LEAST_LINES else self.days
            if not rows.count:
                return
            rows.keep_last(rows.count - 1)
