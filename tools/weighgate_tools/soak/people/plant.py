"""A whole gateway among simulated modules. Its power can be cut at any frame."""

import io
import json
from collections.abc import Callable
from decimal import Decimal
from importlib import import_module
from pathlib import Path
from typing import Any

from weighgate_tools.sim.fake_wire import FakeClock, FakeLine
from weighgate_tools.sim.module import Module
from weighgate_tools.soak.checker import Violation
from weighgate_tools.soak.people.loop import FakeLoop
from weighgate_tools.soak.people.stream import Stream

_startup = import_module("weighgate_fw.startup")

PORT = "rs485_1"
CUT_OFF = 0  # in place of an HTTP status
_LONGEST_REQUEST_US = 200_000_000


class _Platform:
    name = "fake"
    board = None

    def __init__(self, clock: FakeClock, line: FakeLine, loop: FakeLoop) -> None:
        self.clock = clock
        self.console = io.StringIO()
        self.open_line = lambda port: line
        self.start_timer = loop.start_timer
        self.wire_must_wait = bool


class Plant:
    """`watch` is called with each scale whenever its reading changes."""

    def __init__(
        self, folder: Path, config: dict, modules: list[Module], watch: Callable[[Any], None]
    ) -> None:
        self.clock = FakeClock()
        self.modules = modules
        self.config_path = folder / "config.json"
        self._folder = folder
        self._watch = watch
        self._write_files({self.config_path: json.dumps(config).encode()})
        self._boot()

    def _boot(self) -> None:
        self._loop = FakeLoop(self.clock)
        self._line = FakeLine(self.clock, self.modules)
        self._platform = _Platform(self.clock, self._line, self._loop)
        files = str(self.config_path), str(self._folder)
        self.gateway = _startup.build(self._platform, *files, int)
        if self.gateway.config_problems:
            raise Violation(f"the configuration was refused: {self.gateway.config_problems}")
        self.site = self.gateway.site
        show = self.site.scales.show
        self.site.scales.show = lambda scale: (show(scale), self._watch(scale))
        self._loop.call_soon(_startup.start, self.gateway)

    def cut_power(self) -> None:
        """The gateway starts again once whatever is running has stopped."""
        self._loop.stopped = True
        self._line.modules = []

    def close(self) -> None:
        self.cut_power()
        self.site.scales.show = lambda scale: None
        self._loop.close()

    def _restart(self) -> None:
        files = {path: path.read_bytes() for path in self._folder.iterdir()}
        self.close()
        self._write_files(files)  # a board without power tidies nothing up
        self.clock.advance(1_000_000)
        self._boot()

    def _write_files(self, files: dict[Path, bytes]) -> None:
        for path in self._folder.iterdir():
            path.unlink()
        for path, content in files.items():
            path.write_bytes(content)

    def run_until(self, condition: Callable[[], object], within_ms: int) -> bool:
        """False if the gateway's power was cut meanwhile."""
        self._loop.run_until(condition, 1000 * within_ms)
        if crash := self._platform.console.getvalue():
            raise Violation(f"the gateway logged an error: {crash}")
        if not self._loop.stopped:
            return True
        self._restart()
        return False

    def run(self, duration_ms: int) -> None:
        self.run_until(bool, duration_ms)

    def request(self, method: str, path: str, body: object = None) -> tuple[int, Any]:
        content = b"" if body is None else json.dumps(body, default=str).encode()
        head = f"{method} /api/{path} HTTP/1.1\r\nContent-Length: {len(content)}\r\n\r\n"
        stream = Stream(head.encode() + content)
        task = self._loop.create_task(self.gateway.serve_http(stream, stream, True))
        if not self.run_until(task.done, _LONGEST_REQUEST_US // 1000):
            return CUT_OFF, None
        if not task.done():
            raise Violation(f"{method} {path} was never answered")
        answer = stream.written.partition(b"\r\n\r\n")[2]
        return int(stream.written.split(None, 2)[1]), json.loads(answer, parse_float=Decimal)
