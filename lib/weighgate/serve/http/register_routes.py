"""This site's register map with live values, as JSON and as CSV for the PLC programmer."""

import json

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.serve.http.csv_text import csv_reply, decimal_mark, text_cell
from weighgate.serve.http.query_string import query_number
from weighgate.serve.http.replies import JSON_HEADERS, Response
from weighgate.serve.register_map import BLOCKS, entries

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence
    from typing import Any, Protocol

    from weighgate.needs import Configured, Wired
    from weighgate.serve.http.routing import Request, Router
    from weighgate.serve.register_map import Entry
    from weighgate.site import Site

    class Needs(Wired, Configured, Protocol):
        paused: dict[str, str] | None

    Listing = Callable[[Site, tuple[str, ...], int], Iterator[Any]]

_ALL = const(10_000)
_COLUMNS = ("block", "address", "reference", "name", "field", "type", "value", "meaning")
_ENTRY = (
    '{"block":"%s","address":%d,"reference":"%s","name":%s,"field":"%s","type":"%s","value":%s,'
    '"meaning":%s}'
)


def mount(app: "Router", gateway: "Needs") -> None:
    def chosen(request: "Request", listing: "Listing" = entries) -> "Iterator[Any]":
        if "registers" in (gateway.paused or ()):
            raise Refusal("paused", "that is paused until set-up mode ends", 503)
        block = request.args.get("block")
        if block is not None and block not in BLOCKS:
            raise Refusal("bad-request", "block: use one of " + ", ".join(BLOCKS), 400)
        skip, limit = query_number(request, "offset", 0), query_number(request, "limit", _ALL)
        found = listing(gateway.site, (block,) if block else BLOCKS, skip)
        return (entry for _, entry in zip(range(limit), found))

    @app.get("/api/registers")
    async def as_json(request: "Request") -> "Response":
        modbus = gateway.config["modbus"]
        more = {"tcp_port": modbus.get("tcp", {}).get("port"), "word_order": modbus["word_order"]}
        return Response(_pieces(more, chosen(request)), 200, JSON_HEADERS)

    @app.get("/api/registers.csv")
    async def as_csv(request: "Request") -> "Response":
        mark = decimal_mark(request)
        layout = request.args.get("layout", "map")
        if layout == "tags":
            tag_list = load("weighgate.serve.tag_list")
            rows = _tag_rows(tag_list.COLUMNS.split(), chosen(request, tag_list.tags), mark)
            return csv_reply("tags.csv", rows, mark)
        if layout != "map":
            raise Refusal("bad-request", "layout: use map or tags", 400)
        return csv_reply("registers.csv", _rows(chosen(request), mark), mark)


def _pieces(more: dict, found: "Iterator[Entry]") -> "Iterator[str]":
    yield json.dumps(more)[:-1] + ',"registers":['
    for index, entry in enumerate(found):
        yield ("," if index else "") + _json(entry)
    yield "]}"


def _json(entry: "Entry") -> str:
    return _ENTRY % (entry[:3] + (json.dumps(entry[3]),) + entry[4:7] + (json.dumps(entry[7]),))


def _tag_rows(
    columns: "list[str]", tags: "Iterator[tuple[str, ...]]", mark: str
) -> "Iterator[Sequence[str]]":
    yield columns
    for tag in tags:
        yield tag[:-3] + (tag[-3].replace(".", mark), tag[-2], text_cell(tag[-1]))


def _rows(found: "Iterator[Entry]", mark: str) -> "Iterator[tuple[str, ...]]":
    yield _COLUMNS
    for block, address, reference, name, field, type_name, value, meaning in found:
        place = (block, str(address), reference, text_cell(name or ""), field, type_name)
        value, meaning = value.replace(".", mark), (meaning or "").replace(".", mark)
        yield place + ("" if value == "null" else value, text_cell(meaning))
