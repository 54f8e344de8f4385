"""JSON replies in which weights are exact numbers."""

import json
from collections import namedtuple

from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.scales.decimal_text import Exact

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

Response = namedtuple("Response", ("body", "status_code", "headers"))

JSON_HEADERS = {"Content-Type": "application/json; charset=UTF-8", "Cache-Control": "no-store"}


def dumps(value: object) -> str:
    if isinstance(value, Exact):
        return value.text
    if isinstance(value, dict):
        return "{%s}" % ",".join(json.dumps(key) + ":" + dumps(value[key]) for key in value)
    if isinstance(value, (list, tuple)):
        return "[%s]" % ",".join(map(dumps, value))
    return json.dumps(value)


def reply(value: object, status: int = 200) -> Response:
    return Response(dumps(value).encode(), status, JSON_HEADERS)


def list_reply(key: str, items: "Iterable[str]", between: str = ",") -> Response:
    """{key: [...]} from JSON texts, sent one by one so that no long list is ever in memory."""

    def pieces() -> "Iterator[str]":
        yield '{"%s":[' % key
        separator = ""
        for item in items:
            yield separator + item
            separator = between
        yield "]}"

    return Response(pieces(), 200, JSON_HEADERS)


def refusal(kind: int) -> Refusal:
    """One of `refusals`."""
    try:
        return load("weighgate.serve.http.refusals").make(kind)
    except MemoryError:
        return no_memory()


def no_memory() -> Refusal:
    return Refusal("no-memory", "the board has too little memory free for that", 503)


def error_reply(error: Refusal) -> Response:
    fields = {"code": error.code, "message": error.message}
    fields.update(error.details or {})
    headers = dict(JSON_HEADERS)
    if error.status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    return Response(dumps({"error": fields}).encode(), error.status, headers)
