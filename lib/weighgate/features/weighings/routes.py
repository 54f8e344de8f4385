"""Recording a weighing, and reading the log."""

import json

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.serve.http.csv_text import csv_reply, decimal_mark, text_cell
from weighgate.serve.http.query_string import query_number
from weighgate.serve.http.replies import JSON_HEADERS, Exact, Response, dumps, list_reply
from weighgate.wall_clock import iso_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any, Protocol

    from weighgate.features.weighings.log import Log
    from weighgate.features.weighings.record import Weighing
    from weighgate.features.weighings.recorder import Recorder
    from weighgate.needs import Featured, Wired
    from weighgate.scales.table import ScaleTable
    from weighgate.serve.http.routing import Answer, Request, Router

    class Needs(Wired, Featured, Protocol): ...


_COLUMNS = "sequence time_utc scale name gross tare net unit trigger count boot uptime_s void"
_RECORDS_A_TURN = const(8)  # while adding up, before the other tasks get theirs


def mount(app: "Router", gateway: "Needs") -> None:
    scales = gateway.site.scales

    @app.post("/api/scales/<int:scale_id>/record")
    async def record(request: "Request", scale_id: int) -> "Answer":
        scale = scales.find(scale_id)
        if "weighings" not in gateway.config:
            raise Refusal("not-recording", 'add "record": {} to scale %d to record it' % scale_id)
        recorder = _recorder(gateway)
        return recorder.log.unpack(await recorder.record(scale)).as_json(scales), 200, JSON_HEADERS

    @app.get("/api/weighings")
    async def weighings(request: "Request") -> Response:
        log = _recorder(gateway).log
        span = log.status()["weighings"]
        selected = await _selected(request, log, span)
        texts = (each.as_json(scales) for each in selected)
        return _list_after(span, "weighings", texts)

    @app.get("/api/weighings.csv")
    async def table(request: "Request") -> Response:
        mark = decimal_mark(request)
        log = _recorder(gateway).log
        rows = _rows(await _selected(request, log), scales, mark, log.fills)
        return csv_reply("weighings.csv", rows, mark)

    @app.get("/api/weighings/totals")
    async def totals(request: "Request") -> Response:
        log = _recorder(gateway).log
        span = {"first": log.first(), "last": log.last}
        sums = await _add_up(await _selected(request, log, span))
        return _list_after(span, "totals", (_total(scales, key, sums[key]) for key in sorted(sums)))

    @app.route("/api/weighings/<int:sequence>/void", ("PUT",))
    async def void(request: "Request", sequence: int) -> "Answer":
        log, body = _recorder(gateway).log, load("weighgate.serve.http.bodies").read_json(request)
        job = log.state().put_mark(log, sequence, (await body).get("void"))
        return (await load("weighgate.shallow").shallow(job)).as_json(scales), 200, JSON_HEADERS

    @app.get("/api/weighings/scales")
    async def recording(request: "Request") -> Response:
        recorder = _recorder(gateway)
        ids = sorted(recorder.automatic)
        return list_reply("scales", (_recording_scale(recorder, scales, each) for each in ids))


def _recorder(gateway: "Needs") -> "Recorder":
    if "weighings" not in gateway.config:
        raise Refusal("not-configured", 'no log is kept: add "record": {} to a scale', 404)
    if "weighings" not in gateway.features:
        raise Refusal("storage", "the log could not be opened; /api/status says why", 507)
    return gateway.features["weighings"]


async def _selected(
    request: "Request", log: "Log", tally: "dict | None" = None
) -> "Iterable[Weighing]":
    """What is recorded while they are being sent is left for the next request."""
    newest = query_number(request, "latest", log.last)
    first = max(query_number(request, "from", 1), log.first(), log.last - newest + 1)
    last = min(first + query_number(request, "limit", log.last) - 1, log.last)
    wanted = [query_number(request, key, 0, 10) for key in ("scale", "since_s", "until_s")]
    if any(wanted):
        search = load("weighgate.features.weighings.search").search
        return map(log.unpack, await search(log, first, last, *wanted, tally=tally))
    return map(log.unpack, log.records(first, last))


def _list_after(fields: dict, key: str, items: "Iterable[str]") -> Response:
    """As `list_reply`, with `fields` ahead of the list."""

    def pieces() -> "Iterator[str]":
        yield '%s,"%s":[' % (dumps(fields)[:-1], key)
        for number, item in enumerate(items):
            yield "," + item if number else item
        yield "]}"

    return Response(pieces(), 200, JSON_HEADERS)


def _rows(
    weighings: "Iterable[Weighing]", scales: "ScaleTable", mark: str, fills: "Any" = None
) -> "Iterator[Iterable[str]]":
    yield _COLUMNS.split() + (list(fills.columns) if fills else [])
    for each in weighings:
        time = iso_time(each.unix_s)
        # Without its T and Z, a spreadsheet takes it for a date.
        cells = [str(each.sequence), time[:-1].replace("T", " ") if time else "unknown"]
        cells += [str(each.scale_id), text_cell(each.name(scales) or "")]
        cells += [text.replace(".", mark) for text in each.weights()]
        cells += [each.unit or "", each.trigger]
        cells += ["%d" % it for it in (each.count, each.boot, each.uptime_s, each.void)]
        if fills:
            filler, target, *words = fills.of(each) or [""] * len(fills.columns)
            cells += [str(filler), target.replace(".", mark)]
            cells += [text_cell(word or "") for word in words]
        yield cells


async def _add_up(
    weighings: "Iterable[Weighing]",
) -> "dict[tuple[int, str, bool, str], tuple[int, int, int, int]]":
    """By scale and unit: how many count, their net weight, its decimals, and how many are void."""
    sums: dict[tuple[int, str, bool, str], tuple[int, int, int, int]] = {}
    for number, each in enumerate(weighings):
        key = (
            each.scale_id,
            each.unit or "",
            bool(each.removed),
            each.removed and each.removed[0] or "",
        )
        count, net, decimals, void = sums.get(key, (0, 0, 0, 0))
        finest = max(decimals, each.decimals)
        net *= 10 ** (finest - decimals)
        if not each.void:
            net += (each.gross - each.tare) * 10 ** (finest - each.decimals)
        sums[key] = (count + (not each.void), net, finest, void + each.void)
        if not number % _RECORDS_A_TURN:
            await sleep_ms(0)
    return sums


def _total(
    scales: "ScaleTable", key: "tuple[int, str, bool, str]", total: "tuple[int, int, int, int]"
) -> str:
    (scale_id, unit, is_removed, name), (count, net, decimals, void) = key, total
    scale = scales.get(scale_id)
    fields = {"scale": scale_id, "name": scale and scale.name, "unit": unit or None}
    if is_removed:
        fields.update(name=name or None, removed=True)
    return dumps(dict(fields, count=count, net=Exact(net, decimals), void=void))


def _recording_scale(recorder: "Recorder", scales: "ScaleTable", scale_id: int) -> str:
    record = recorder.log.latest.get(scale_id)
    return '{"id":%d,"automatic":%s,"count":%d,"last":%s}' % (
        scale_id,
        json.dumps(recorder.automatic[scale_id]),
        recorder.log.count(scale_id),
        recorder.log.unpack(record).as_json(scales) if record else "null",
    )
