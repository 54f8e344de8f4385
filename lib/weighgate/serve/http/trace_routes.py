"""A trace of one port's bytes. It ends by itself, and is forgotten a little later."""

import asyncio
from binascii import hexlify

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.polling.trace import TracedLine
from weighgate.serve.http.bodies import read_json
from weighgate.serve.http.query_string import query_number
from weighgate.serve.http.replies import JSON_HEADERS, Response, dumps, reply
from weighgate.wire.settings import LineSettings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, Protocol

    from weighgate.needs import Busy, Configured, Wired
    from weighgate.polling.trace import Event
    from weighgate.serve.http.routing import Answer, Request, Router

    class Needs(Wired, Configured, Busy, Protocol): ...


_USUAL_S = const(60)
_LONGEST_S = const(300)  # well inside the time in which microsecond ticks wrap
_KEPT_S = const(60)
_EVENT = '{"number":%d,"at_us":%d,"direction":"%s","line":%s,"hex":"%s"}'


def mount(app: "Router", gateway: "Needs") -> None:
    @app.post("/api/trace")
    async def start(request: "Request") -> Response:
        body = await read_json(request)
        port, seconds = body.pop("port", None), body.pop("seconds", _USUAL_S)
        if body or not isinstance(port, str):
            raise Refusal("bad-value", 'send {"port": NAME}, and "seconds" if you like', 422)
        if type(seconds) is not int or not 1 <= seconds <= _LONGEST_S:
            raise Refusal("bad-value", "seconds: use a whole number from 1 to %d" % _LONGEST_S, 422)
        owner, settings = _find_port(gateway, port)
        if "trace" in gateway.jobs:
            gateway.jobs.pop("trace").discard()
        trace = gateway.jobs["trace"] = _Trace(gateway, port, owner, settings, seconds)
        return trace.reply(0)

    @app.get("/api/trace")
    async def read(request: "Request") -> Response:
        since = query_number(request, "since", 0)
        trace = gateway.jobs.get("trace")
        return trace.reply(since) if trace else reply({"state": "idle"})

    @app.route("/api/trace", ("DELETE",))
    async def stop(request: "Request") -> "Answer":
        if "trace" in gateway.jobs:
            gateway.jobs["trace"].stop()
        return await read(request)


def _find_port(gateway: "Needs", name: str) -> "tuple[Any, LineSettings | None]":
    """The engine that owns the port's line, and the line's settings if they never change."""
    rtu = gateway.config["modbus"].get("rtu")
    if rtu and rtu["port"] == name:
        return gateway.site.rtu_slave, LineSettings(rtu["baud"], rtu["format"])
    port = gateway.site.port(name)
    in_use = {module.settings for module in port.modules}
    return port, in_use.pop() if len(in_use) == 1 else None


class _Trace:
    def __init__(
        self,
        gateway: "Needs",
        port: str,
        owner: "Any",
        settings: "LineSettings | None",
        seconds: int,
    ) -> None:
        self._gateway = gateway
        self._port = port
        self._owner = owner
        self._traced = TracedLine(owner.line, gateway.clock, settings)
        self._task = asyncio.create_task(self._expire(seconds))
        with gateway.site.pump:
            owner.line = self._traced

    async def _expire(self, seconds: int) -> None:
        await sleep_ms(1000 * seconds)
        self.stop()
        await sleep_ms(1000 * _KEPT_S)
        del self._gateway.jobs["trace"]

    def stop(self) -> None:
        with self._gateway.site.pump:
            self._owner.line = self._traced.line

    def discard(self) -> None:
        self.stop()
        self._task.cancel()

    def reply(self, since: int) -> Response:
        with self._gateway.site.pump:
            events, noted = self._traced.events(since), self._traced.noted
        state = "running" if self._owner.line is self._traced else "ended"
        head = '{"state":"%s","port":%s,"next":%d,"events":[' % (state, dumps(self._port), noted)
        return Response(_pieces(head, events), 200, JSON_HEADERS)


def _pieces(head: str, events: "Iterator[Event]") -> "Iterator[str]":
    yield head
    separator = ""
    for number, at_us, sent, settings, data in events:
        line = '"%s"' % settings if settings else "null"
        text = hexlify(data, " ").decode().upper()
        yield separator + _EVENT % (number, at_us, "out" if sent else "in", line, text)
        separator = ","
    yield "]}"
