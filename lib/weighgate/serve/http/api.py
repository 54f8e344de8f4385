"""From a connection to a Microdot route: the token, the limits, and which routes to load."""

import asyncio

from microdot import Microdot, Request, microdot

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.serve.http import reading_routes
from weighgate.serve.http.connection import Connection
from weighgate.serve.http.replies import error_reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from microdot import Response

    from weighgate_fw.gateway import Gateway

MAX_BODY_BYTES = const(65_536)
_FEATURE_BYTES = const(60_000)  # heap for the largest feature: changing a module's address
_CHANGE_BYTES = const(30_000)  # what any other change may load on top of its feature
_FIRST_PENALTY_MS = const(100)
_LONGEST_PENALTY_MS = const(1000)

Request.max_content_length = MAX_BODY_BYTES
# Microdot would print a traceback for every Refusal. Real crashes go to our error log.
microdot.print_exception = lambda error: None

# Routes that load on demand, by the path's first word after /api, or its third after a name.
_FEATURES = {
    "": "page",
    "config": "config",
    "diagnosis": "diagnosis",
    "metrics": "metrics",
    "modules/": "module",
    "registers": "register",
    "registers.csv": "register",
    "scales/calibration": "calibration",
    "scales/record": "weighing",
    "scales/": "tare",
    "scan": "scan",
    "time": "weighing",
    "trace": "trace",
    "weighings": "weighing",
    "weighings.csv": "weighing",
    "wifi": "wifi",
}


def _feature(path: str) -> "str | None":
    words = path.split("/")[2 if path.startswith("/api/") else 1 :] or ["?"]
    if len(words) > 2 and words[0] + "/" in _FEATURES:
        name = _FEATURES.get(words[0] + "/" + words[2]) or _FEATURES[words[0] + "/"]
    else:
        name = _FEATURES.get(words[0], "")
    package = "weighgate_fw.net." if name in ("page", "wifi") else "weighgate.serve.http."
    return package + name + "_routes" if name else None


class Api:
    def __init__(self, gateway: "Gateway") -> None:
        self._gateway = gateway
        self._readings = self._mount(reading_routes)
        self._token_turn = asyncio.Lock()
        self._penalty_ms = 0

    def _mount(self, routes: "Any") -> Microdot:
        app = Microdot()
        app.errorhandler(404)(_not_found)
        app.errorhandler(405)(_wrong_method)
        app.errorhandler(Exception)(self._failed)
        routes.mount(app, self._gateway)
        return app

    async def _failed(self, request: Request, error: Exception) -> "Response":
        return error_reply(self._as_refusal(error))

    def _as_refusal(self, error: Exception) -> Refusal:
        if isinstance(error, Refusal):
            return error
        if isinstance(error, EOFError):
            return Refusal("bad-request", "the body ended early", 400)
        if isinstance(error, MemoryError):
            self._gateway.on_demand.starved = True
            self._gateway.on_demand.drop()
        self._gateway.errors.note("http", error)
        if isinstance(error, MemoryError):
            return Refusal("no-memory", "the board has too little memory free for that", 503)
        return Refusal("internal", repr(error), 500)

    def connection(self, reader: "Any", writer: "Any", trusted: bool) -> Connection:
        return Connection(reader, writer, self._gateway.clock, trusted)

    async def serve(self, connection: Connection) -> None:
        """Answer one request."""
        try:
            request = await self._accept(connection)
            feature = _feature(request.path)
            if feature is None:
                await (await self._readings.dispatch_request(request)).write(connection)
            else:
                on_demand = self._gateway.on_demand
                if feature not in on_demand.kept:
                    on_demand.make_room(_FEATURE_BYTES)
                elif request.method != "GET":
                    large = feature.endswith("module_routes")
                    on_demand.make_room(_FEATURE_BYTES if large else _CHANGE_BYTES)
                # Imported and run from right here: each call in between takes from a small stack.
                with on_demand:
                    if feature not in on_demand.kept:
                        on_demand.kept[feature] = self._mount(load(feature))
                    response = await on_demand.kept[feature].dispatch_request(request)
                    await response.write(connection)
            await connection.flush()
        except (EOFError, OSError):
            return  # the client has gone
        except Exception as error:
            await connection.refuse(self._as_refusal(error))

    async def _accept(self, connection: Connection) -> Request:
        """The request, with its body unread; or a Refusal."""
        method, url, headers = await connection.read_head()
        if method not in ("GET", "HEAD"):
            await self.authorize(connection, headers.get("authorization"))
        if "transfer-encoding" in headers:
            raise Refusal("length-required", "send Content-Length, not chunks", 411)
        if connection.body_left > MAX_BODY_BYTES:
            raise Refusal("too-large", "the body is over %d bytes" % MAX_BODY_BYTES, 413)
        fields = microdot.NoCaseDict()
        fields.update(headers)
        try:
            return Request(None, None, method, url, "1.1", fields, b"", connection)
        except ValueError:
            raise Refusal("bad-request", "the URL's % escapes are not UTF-8", 400)

    async def authorize(self, connection: "Connection", authorization: "str | None") -> None:
        if connection.trusted:
            return
        token = self._gateway.token()
        if not token:
            raise Refusal("no-token", "nothing can be changed until http.token is set", 403)
        scheme, _, offered = (authorization or "").partition(" ")
        if scheme.lower() != "bearer" or not offered:
            raise Refusal("token-needed", "send the header Authorization: Bearer TOKEN", 401)
        # Right or wrong, a token waits for the penalty of the guess before it, so that guessing
        # in parallel, or hanging up early, gains nothing.
        async with self._token_turn:
            if _same_secret(offered.strip(), token):
                return
            self._penalty_ms = min(self._penalty_ms + _FIRST_PENALTY_MS, _LONGEST_PENALTY_MS)
            await sleep_ms(self._penalty_ms)
        raise Refusal("wrong-token", "that is not this gateway's token", 401)


async def _not_found(request: Request) -> "Response":
    return error_reply(Refusal("not-found", "there is no such route", 404))


async def _wrong_method(request: Request) -> "Response":
    return error_reply(Refusal("wrong-method", "this route does not take that method", 405))


def _same_secret(offered: str, token: str) -> bool:
    """Takes as long wherever the first difference is."""
    difference = len(offered) ^ len(token)
    for one, other in zip(offered, token):
        difference |= ord(one) ^ ord(other)
    return not difference
