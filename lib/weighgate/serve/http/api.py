"""From a connection to a route: the token, the limits, and which routes to load."""

import sys

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.heap import dropped_after_start, has_room
from weighgate.ondemand import load
from weighgate.serve.http import reading_routes
from weighgate.serve.http.connection import Connection
from weighgate.serve.http.refusals import BODY_CUT_SHORT, BODY_TOO_LARGE, CHUNKED, MAX_BODY_BYTES
from weighgate.serve.http.replies import no_memory, refusal
from weighgate.serve.http.routing import Request, Router

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.interfaces import Reader, Writer
    from weighgate.needs import Busy, Configured, Wired, Working

    class Needs(Wired, Busy, Configured, Working, Protocol):
        """And whatever the routes need."""

        routes_package: str  # where the firmware keeps the routes that are not portable
        portal: Any  # while there is one, its `routes` get the paths that nothing else has
        guard: Any

        def token(self) -> str | None: ...


# With less heap free than a route may come to take, other code is unloaded first.
_COMMISSIONING = "calibration parameter scan upkeep"
_LARGE_ROUTES = "calibration parameter scan upkeep config name restore set_up_mode"
_LARGE_BYTES = const(55_000)
_SMALL_BYTES = const(19_000)  # a zero
_PATIENCE_MS = const(10_000)  # for other requests to end, so that their code can go
_LOOK_MS = const(20)
_RESTORE = "weighgate.commissioning.site_restore.routes"
_TOKEN_CHECK = "weighgate.serve.http.token_check"
_TOKEN_CHECK_BYTES = const(2000)

# Routes that load on demand, by the path's first word after /api, or its third after a name.
# The features' are in their table. It is one text of word:file, since a dict takes twice the heap.
_ROUTES = (
    " :page"
    " backup:restore restore:restore config:config set-up-mode:set_up_mode"
    " status:status modules:status diagnosis:diagnosis trace:trace"
    " registers:register registers.csv:register"
    " scan:scan modules/:upkeep modules/parameters:parameter"
    " scales/calibration:calibration scales/check:check scales/name:name"
    " scales/zero:tare scales/tare:tare scales/preset-tare:tare scales/clear-tare:tare"
    " time:time wifi:wifi "
)


def _file_of(word: str) -> str:
    """Empty if there is none."""
    return _ROUTES.partition(" %s:" % word)[2].partition(" ")[0]


def _word(path: str) -> str:
    words = path.split("/")[2 if path.startswith("/api/") else 1 :] or ["?"]
    if len(words) > 2 and words[0] in ("modules", "scales"):
        word = words[0] + "/" + words[2]
        return word if words[0] == "scales" or _file_of(word) else "modules/"
    return words[0]


class Api:
    penalty_ms = 0  # for the next wrong token
    token_turn: "Any" = None
    was_asked_to_change = False  # set-up mode clears it

    @dropped_after_start
    def __init__(self, gateway: "Needs") -> None:
        self._gateway = gateway
        self._readings = self._mount(reading_routes)

    def _mount(self, routes: "Any") -> Router:
        app = Router()
        routes.mount(app, self._gateway)
        return app

    def connection(self, reader: "Reader", writer: "Writer", trusted: bool) -> Connection:
        return Connection(reader, writer, self._gateway.clock, trusted)

    async def serve(self, connection: Connection) -> None:
        """Answer one request. It all runs from here, as each call takes from a small stack."""
        on_demand = self._gateway.on_demand
        request = answer = None
        try:
            request = await self._accept(connection)
            head_only, word = request.method == "HEAD", _word(request.path)
            routes = word != "scales" and self._routes_of(word, request.path)
            if not routes:
                answer = await self._readings.handle(request)
                return await connection.send(answer, head_only)
            may_repeat = head_only or request.method == "GET"
            if not (may_repeat and routes in sys.modules):
                is_large = _file_of(word) in _LARGE_ROUTES.split()
                if await self._make_room(_LARGE_BYTES if is_large else _SMALL_BYTES):
                    may_repeat = False  # it has all the room that there is
            while True:
                try:
                    with on_demand:
                        if routes not in on_demand.kept:
                            on_demand.kept[routes] = self._mount(load(routes))
                        answer = await on_demand.kept[routes].handle(request)
                        return await connection.send(answer, head_only)
                except MemoryError:
                    if connection.answering or not may_repeat:
                        raise
                may_repeat, answer = False, None
                await self._make_room(_LARGE_BYTES)
        except Exception as error:
            # Outside a handler, these two mean that the client has gone.
            if request and not answer or not isinstance(error, (EOFError, OSError)):
                await connection.refuse(self._as_refusal(error))
                with on_demand:
                    pass  # so that `refusals` goes again, like other code that is idle

    def _routes_of(self, word: str, path: str) -> "str | None":
        gateway, name = self._gateway, _file_of(word)
        for scale in gateway.site.scales if name == "calibration" else ():
            if scale.kind and "/%d/" % scale.id in path:
                return scale.kind + ".routes"
        if name:
            package = (
                gateway.routes_package if name in ("page", "wifi") else "weighgate.serve.http."
            )
            if name in _COMMISSIONING.split():
                package = "weighgate.commissioning."
            return _RESTORE if name == "restore" else package + name + "_routes"
        if word not in gateway.on_demand.kept:
            with gateway.on_demand:
                load("weighgate.features.table").find_routes(word, gateway)
        portal: Any = not path.startswith("/api/") and gateway.portal
        return gateway.on_demand.kept.get(word) or portal and portal.routes

    async def _accept(self, connection: Connection) -> Request:
        """The request, with its body unread; or a Refusal."""
        method, url, headers = await connection.read_head()
        if method not in ("GET", "HEAD"):
            await self.authorize(connection, headers.get("authorization"))
            self.was_asked_to_change = True
            if self._gateway.guard:
                self._gateway.guard(url.partition("?")[0])
            if "restore" in self._gateway.locks:
                with self._gateway.on_demand:
                    load(_RESTORE).guard(self._gateway, url.partition("?")[0])
        if "transfer-encoding" in headers:
            raise refusal(CHUNKED)
        if connection.body_left > MAX_BODY_BYTES:
            raise refusal(BODY_TOO_LARGE)
        return Request(method, url, headers, connection)

    async def authorize(self, connection: Connection, authorization: "str | None") -> None:
        if not connection.trusted:
            await self._make_room(_TOKEN_CHECK_BYTES)
            with self._gateway.on_demand:
                check = load(_TOKEN_CHECK).check
            await check(self, self._gateway.token(), authorization)

    async def _make_room(self, wanted_bytes: int) -> bool:
        """True if that took unloading all other code."""
        on_demand = self._gateway.on_demand
        if has_room(wanted_bytes):
            return False
        for _ in range(_PATIENCE_MS // _LOOK_MS):
            if not on_demand.users:
                break
            await sleep_ms(_LOOK_MS)
        on_demand.drop()
        return not on_demand.users

    def _as_refusal(self, error: Exception) -> Refusal:
        if isinstance(error, Refusal):
            return error
        if isinstance(error, EOFError):
            return refusal(BODY_CUT_SHORT)
        if isinstance(error, MemoryError):
            self._gateway.on_demand.starved = True
            self._gateway.on_demand.drop()
        self._gateway.errors.note("http", error)
        return (
            no_memory() if isinstance(error, MemoryError) else Refusal("internal", repr(error), 500)
        )
