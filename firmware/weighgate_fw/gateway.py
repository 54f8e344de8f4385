"""The running concentrator: the site, and the services that every feature shares."""

import asyncio

from weighgate.compat import MICROPYTHON, const, sleep_ms, ticks_add, ticks_diff
from weighgate.heap import dropped_after_start
from weighgate.ondemand import OnDemand, load
from weighgate.scales.tare_store import TareStore
from weighgate.storage import Store
from weighgate_fw.error_log import ErrorLog
from weighgate_fw.restart_note import leave_note

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable
    from typing import Any

    from weighgate.interfaces import Reader, Writer
    from weighgate.scales.scale import Scale
    from weighgate.serve.http.api import Api
    from weighgate.serve.http.routing import Request
    from weighgate.shapes import Config
    from weighgate.site import Site
    from weighgate.wall_clock import WallClock
    from weighgate_fw.adapters.hardware import Hardware

_RESPAWN_MS = const(1000)
_RESTART_MS = const(700)  # lets the answer to whoever asked for it get out
_EARLY_S = const(60)


class Gateway:
    routes_package = "weighgate_fw.net."
    restart_cause: "str | None" = None  # of the last restart, if the firmware chose it
    early_failures = 0  # such restarts in a row, each soon after the start
    record: "Callable[[Scale], Awaitable[Any]] | None" = None  # set where a log is kept
    wall_clock: "WallClock | None" = None  # kept only if a feature has asked for it
    portal: "Any" = None  # while the access point is on
    guard: "Callable[[str], None] | None" = None  # given each change's path, it may refuse that
    outbound_sockets = 0  # that features keep open
    spent_files: "Any" = ()  # of the data folder: they go once this start is sure to hold
    paused: "dict[str, str] | None" = None  # in set-up mode, the titles of what is, by name
    cable: "Any" = None  # on a board with Ethernet

    @dropped_after_start
    def __init__(
        self, platform: "Hardware", config: "Config", config_path: str, data_dir: str
    ) -> None:
        self.platform = platform
        self.clock = platform.clock
        self.config = config
        self.config_path = config_path
        self.config_problems: list[str] = []
        self._uptime_s = 0
        self._uptime_at_ms = self.clock.ticks_ms()
        self.errors = ErrorLog(self.uptime_s, getattr(platform, "console", None))
        self.store = Store(data_dir)
        assemble = load("weighgate.assembly").assemble
        bare = MICROPYTHON and platform.board is not None
        self.site: Site = assemble(config, platform.open_line, self.clock, self.errors.note, bare)
        self.on_demand = OnDemand()
        self.tares = TareStore(self.store, self.site, self.on_demand)
        self.features: dict[str, Any] = {}  # those that run, by name
        self.locks: dict[str, str] = {}  # what is busy, such as "module NAME", and with what
        self.jobs: dict[str, Any] = {}  # a scan, a calibration, a trace: under way, or its outcome
        self.status_parts: list[Callable[[], dict]] = []
        self.secrets: dict[str, Any] = {}
        self.restart_at_ms: int | None = None
        self._api: Api | None = None

    def attempt(self, source: str, action: "Callable[[], object]") -> None:
        """Log a failure of `action`, and carry on."""
        try:
            action()
        except Exception as error:
            self.errors.note(source, error)

    def spawn(self, name: str, job: "Callable[..., Awaitable[None]]", *arguments: object) -> None:
        """Run `job` as a task; if it crashes, log that and run it again."""

        async def keep_running() -> None:
            while True:
                try:
                    return await job(*arguments)
                except Exception as error:
                    self.errors.note(name, error)
                await sleep_ms(_RESPAWN_MS)

        asyncio.create_task(keep_running())

    def uptime_s(self) -> int:
        """Right as long as it is called every few days, which the supervisor sees to."""
        with self.site.pump:
            seconds = ticks_diff(self.clock.ticks_ms(), self._uptime_at_ms) // 1000
            self._uptime_at_ms = ticks_add(self._uptime_at_ms, 1000 * seconds)
            self._uptime_s += seconds
        return self._uptime_s

    def token(self) -> "str | None":
        return self.config.get("http", {}).get("token") or self.secrets.get("token")

    @dropped_after_start  # unless a feature has asked for it
    def uplink(self) -> "Any":
        """A board's cable or radio, whichever is up."""
        if self.cable and (self.cable.address or "wifi" not in self.config):
            return self.cable.interface()
        wlan = getattr(load("network"), "WLAN", None)
        return wlan and wlan(wlan.IF_STA).isconnected() and wlan(wlan.IF_STA)

    def restart_soon(self) -> None:
        self.restart_at_ms = ticks_add(self.clock.ticks_ms(), _RESTART_MS)

    def restart_because(self, cause: str) -> None:
        """For a fault that nothing else mends. The status gives `cause` afterwards."""
        if self.restart_at_ms is None:
            self.restart_soon()
            failures = self.early_failures + 1 if self.uptime_s() < _EARLY_S else 0
            self.attempt("restart", lambda: leave_note(self.store, cause, failures, False))

    def api(self) -> "Api":
        """It is loaded only where HTTP is served, or a PC asks over USB."""
        if self._api is None:
            self.on_demand.drop()
            self._api = load("weighgate.serve.http.api").Api(self)
            self.on_demand.keep_loaded()
        assert self._api is not None
        return self._api

    async def serve_http(self, reader: "Reader", writer: "Writer", trusted: bool) -> None:
        """One request, with no time limit: `reader.read(n)`, `writer.write`, `writer.drain`."""
        api = self.api()
        await api.serve(api.connection(reader, writer, trusted))

    async def authorize(self, request: "Request") -> None:
        """For a GET that needs the token too. Other methods are always checked."""
        await self.api().authorize(request.stream, request.headers.get("authorization"))

    def status(self) -> dict:
        with self.on_demand:
            return load("weighgate.serve.http.status_routes").describe(self)
