"""Reading the ledgers. A reply is sent row by row, from one reading of the file."""

import json

from weighgate.errors import Refusal
from weighgate.features.stock.book import (
    DELIVERY,
    DRIFT,
    KIND,
    NO_WEIGHT,
    OFF,
    ROUGH,
    SHIFT,
    UNDATED,
    USE,
)
from weighgate.features.stock.describing import number, silo_json, unit_of
from weighgate.features.stock.zone import DAY_S, HOUR_S
from weighgate.scales.decimal_text import to_text
from weighgate.serve.http.csv_text import csv_reply, decimal_mark, text_cell
from weighgate.serve.http.replies import JSON_HEADERS, Response, list_reply
from weighgate.shallow import shallow
from weighgate.wall_clock import iso_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from weighgate.features.stock.archive import Archive
    from weighgate.features.stock.bank import Needs
    from weighgate.features.stock.silo import Silo
    from weighgate.serve.http.routing import Request, Router

_KINDS = ("delivery", "use", "adjustment", "drift")
_LINE = (
    '{"kind":"%s","time":%s,"began":%s,"amount":%s,"used_during":%s,"unwatched":%s,'
    '"time_uncertain":%s}'
)
_DAY = (
    '{"date":"%s","opening":%s,"delivered":%s,"used":%s,"corrected":%s,"closing":%s,"estimated":%s}'
)
_DAY_COLUMNS = "date,scale,name,opening,delivered,used,corrected,closing,unit,estimated"
_LINE_COLUMNS = "time,began,scale,name,kind,amount,used_during,unit,unwatched,time_uncertain"


def mount(app: "Router", gateway: "Needs") -> None:
    site = gateway.site

    @app.get("/api/stock")
    async def silos(request: "Request") -> Response:
        bank = gateway.features.get("stock")
        found = [bank.silos[at] for at in sorted(bank.silos)] if bank else []
        return list_reply("silos", (silo_json(site, each) for each in found))

    @app.get("/api/scales/<int:scale_id>/stock")
    async def ledger(request: "Request", scale_id: int) -> Response:
        return Response((await shallow(_open(gateway, scale_id))).as_json(), 200, JSON_HEADERS)

    @app.get("/api/scales/<int:scale_id>/stock.csv")
    async def table(request: "Request", scale_id: int) -> Response:
        mark, which = decimal_mark(request), request.args.get("table", "days")
        if which not in ("days", "lines"):
            raise Refusal("bad-request", "table: use days or lines", 400)
        report = await shallow(_open(gateway, scale_id))
        rows = report.day_cells(mark) if which == "days" else report.line_cells(mark)
        return csv_reply("stock-%d-%s.csv" % (scale_id, which), rows, mark)


async def _open(gateway: "Needs", scale_id: int) -> "_Report":
    gateway.site.scales.find(scale_id)
    bank = gateway.features.get("stock")
    silo = bank and bank.silos.get(scale_id)
    if not silo:
        raise Refusal("not-configured", 'add "stock" to scale %d to keep a ledger' % scale_id, 404)
    if silo.is_stopped:
        raise Refusal("storage", silo.problem, 507)
    try:
        return _Report(silo, silo.archive(), silo_json(gateway.site, silo))
    except OSError as error:
        raise Refusal("storage", "its stock ledger could not be read: %r" % error, 507)


class _Report:
    """All of one moment, however long it takes to send."""

    def __init__(self, silo: "Silo", archive: "Archive", figures: str) -> None:
        book, head = silo.book, archive.head
        self._silo, self._archive, self._figures = silo, archive, figures
        self._decimals, self._unit = silo.decimals, unit_of(silo) or ""
        self._level = self._undated_s = 0
        self._age_s = book.run_s - book.step_s
        self._today = None if head["day"] is None else list(head["today"])
        if book.opening is not None:
            self._undated_s, self._level = archive.before_waiting(book)
        self._closing = self._level
        if self._today and silo.used_today() is not None:  # with the step that is under way
            for at in range(3):
                self._today[at] += book.step[1 + at]
            self._closing = book.level()

    def _days(self) -> "Iterator[tuple[str, list[int], int]]":
        """Date; opening, delivered, used, corrected and closing; whether it is estimated."""
        if not self._today:
            return
        tables: Any = self._archive.days, [self._today]
        level = self._closing + sum(row[0] - row[1] - row[2] for rows in tables for row in rows)
        day = self._archive.head["day"] - self._archive.days.count
        for rows in tables:
            for used, delivered, corrected, is_estimated in rows:
                closing = level + delivered + corrected - used
                date = (iso_time(day * DAY_S) or "")[:10]
                yield date, [level, delivered, used, corrected, closing], is_estimated
                level, day = closing, day + 1

    def _hours(self) -> "Iterator[str]":
        archive, level = self._archive, self._level
        hour = archive.head.get("hour", 0) - archive.hours.count
        for (packed,) in archive.hours:
            hour += 1
            text = number(packed >> 1 if packed else None, self._decimals)
            yield '{"time":"%s","level":%s}' % (iso_time(hour * HOUR_S), text)
        ago_s = self._undated_s + self._age_s
        for step in archive.waiting:
            ago_s, level = ago_s - step[0], level - step[1] + step[2] + step[3]
            yield '{"time":null,"ago_s":%d,"level":%s}' % (ago_s, number(level, self._decimals))

    def _lines(self, *kinds: int) -> "Iterator[str]":
        for time_s, kind, amount, took_s, used in self._archive.lines:
            if kind & KIND in kinds:
                times = (0, 0) if kind & UNDATED else (time_s, time_s - took_s)
                fields = [_KINDS[kind & KIND]] + [json.dumps(iso_time(it)) for it in times]
                fields += [to_text(it, self._decimals) for it in (amount, used)]
                fields += [json.dumps(_unwatched(kind)), json.dumps(bool(kind & ROUGH))]
                yield _LINE % tuple(fields)

    def _day_json(self, date: str, weights: "list[int]", is_estimated: int) -> str:
        texts = [to_text(it, self._decimals) for it in weights]
        return _DAY % tuple([date] + texts + [json.dumps(bool(is_estimated))])

    def as_json(self) -> "Iterator[str]":
        yield '%s,"time_zone":%s' % (self._figures[:-1], json.dumps(self._silo.zone.name))
        for key, items in (
            ("deliveries", self._lines(DELIVERY)),
            ("unwatched_use", self._lines(USE)),
            ("corrections", self._lines(SHIFT, DRIFT)),
            ("days", (self._day_json(*each) for each in self._days())),
            ("hours", self._hours()),
        ):
            yield ',"%s":[' % key
            for at, item in enumerate(items):
                yield "," + item if at else item
            yield "]"
        yield "}"

    def _cells(self, weights: "Iterable[int]", mark: str, kind: "list[str]") -> "list[str]":
        scale = self._silo.scale
        texts = [to_text(it, self._decimals).replace(".", mark) for it in weights]
        return [str(scale.id), text_cell(scale.name)] + kind + texts + [self._unit]

    def day_cells(self, mark: str) -> "Iterator[list[str]]":
        yield _DAY_COLUMNS.split(",")
        for date, weights, is_estimated in self._days():
            yield [date] + self._cells(weights, mark, []) + [str(is_estimated)]

    def line_cells(self, mark: str) -> "Iterator[list[str]]":
        yield _LINE_COLUMNS.split(",")
        for time_s, kind, amount, took_s, used in self._archive.lines:
            cells = ["unknown"] * 2
            if not kind & UNDATED:
                cells = [self._local_time(time_s), self._local_time(time_s - took_s)]
            cells += self._cells((amount, used), mark, [_KINDS[kind & KIND]])
            yield cells + [_unwatched(kind) or "", "1" if kind & ROUGH else "0"]

    def _local_time(self, unix_s: int) -> str:
        """Without its T and Z, a spreadsheet takes it for a date."""
        return (iso_time(unix_s + self._silo.zone.offset_s(unix_s)) or "")[:-1].replace("T", " ")


def _unwatched(kind: int) -> "str | None":
    return "gateway-off" if kind & OFF else "no-weight" if kind & NO_WEIGHT else None
