"""A whole gateway on a fake clock, seen from outside: HTTP, two Modbus ports, files and power."""

import io
import json
import re
import shutil
import struct
import sys
from collections.abc import Callable
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

from weighgate.serve.slave import Slave
from weighgate.serve.tcp_session import HEADER_BYTES, TcpSession
from weighgate_fw.start import sequence
from weighgate_fw.supervisor import Supervisor
from weighgate_tools.sim.fake_wire import FakeClock, FakeLine
from weighgate_tools.sim.modbus import rtu_frame
from weighgate_tools.sim.module import Module
from weighgate_tools.soak.people.loop import FakeLoop
from weighgate_tools.soak.people.stream import Stream
from weighgate_tools.soak.sites.disk import Disk
from weighgate_tools.soak.sites.finding import Finding

FIELD_PORT, PLC_PORT = "rs485_1", "rs485_2"
CUT_OFF = 0  # in place of an HTTP status
_LONGEST_REQUEST_MS = 200_000
_LEAST_SLEEP_US = 100_000
_PROGRAMMING_ERROR = re.compile(r"(Attribute|Name|Import|ModuleNotFound|Assertion)Error")


class _Platform:
    name = "fake"
    board = None

    def __init__(self, clock: FakeClock, lines: dict[str, FakeLine], loop: FakeLoop) -> None:
        self.clock = clock
        self.console = sys.stderr
        self.open_line = lines.__getitem__
        self.start_timer = loop.start_timer
        self.wire_must_wait = self.set_led = bool
        self.reset_cause = lambda: "power-on"
        self.unique_id = lambda: "00c0ffee"


class Board:
    """It starts again by itself after a save or a power cut, and then calls `on_boot`."""

    def __init__(self, folder: Path, config: dict, modules: list[Module]) -> None:
        self.clock = FakeClock()
        self.config_path = folder / "config.json"
        self.disk = Disk(folder)
        self.disk.on_cut = self.cut_power
        self.boots = 0
        self.was_cut = False  # the last restart was not the gateway's own
        self.on_boot: Callable[[], None] = lambda: None
        self._folder = folder
        self._modules = modules
        self._while_off: Callable[[], object] = bool
        self._mount = ExitStack()
        self.erase(config)
        self._mount.enter_context(self.disk.mounted())
        self._console = self._mount.enter_context(redirect_stderr(io.StringIO()))
        try:
            self._boot()
        except BaseException:
            self._mount.close()
            raise

    def __enter__(self) -> "Board":
        return self

    def __exit__(self, *error: object) -> None:
        with self._mount:
            self._stop()
            self._loop.close()

    def erase(self, config: dict) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
        self._folder.mkdir(parents=True)
        self.config_path.write_text(json.dumps(config))

    def data_files(self) -> list[Path]:
        return sorted(path for path in (self._folder / "data").rglob("*") if path.is_file())

    def _boot(self) -> None:
        self._loop = loop = FakeLoop(self.clock, _LEAST_SLEEP_US)
        self._lines = {FIELD_PORT: FakeLine(self.clock, self._modules)}
        self._lines[PLC_PORT] = FakeLine(self.clock, [])
        self._lines[PLC_PORT].has_idle_interrupt = True
        platform: Any = _Platform(self.clock, self._lines, loop)
        self._session: TcpSession | None = None
        self.boots += 1
        with redirect_stdout(self._console):
            files = str(self.config_path), str(self._folder / "data")
            self._gateway = sequence.build(platform, *files, lambda: None)

        async def main() -> None:
            sequence.start(self._gateway)
            await Supervisor(self._gateway, lambda: None).run(None)

        def ended(task: Any) -> None:
            if self.disk.is_powered and loop is self._loop:
                task.result()
                self.was_cut = False
                self._stop()

        loop.create_task(main()).add_done_callback(ended)
        loop.run_until(bool, 0)

    def _stop(self) -> None:
        self._loop.stopped = True
        self._lines[FIELD_PORT].modules = []
        self.disk.is_powered = False

    def cut_power(self) -> None:
        """It starts again once whatever is running has stopped."""
        self.was_cut = True
        self._stop()

    def power_cycle(self, while_off: Callable[[], object] = bool) -> None:
        self._while_off = while_off
        self.cut_power()
        self.run(0)

    def run_until(self, condition: Callable[[], object], within_ms: float) -> bool:
        """False if the gateway has restarted meanwhile."""
        self._loop.run_until(condition, int(1000 * within_ms))
        if not self._loop.stopped:
            if self._console.tell() and _PROGRAMMING_ERROR.search(log := self._take_log()):
                raise Finding("a crash", log[-1500:])
            return True
        while self._loop.stopped:
            self._loop.close()
            self.disk.is_powered = True
            self.clock.advance(1_000_000)
            while_off, self._while_off = self._while_off, bool
            while_off()
            try:
                self._boot()
            except OSError:
                if self.disk.is_powered:
                    raise
                self._loop.stopped = True
        self.on_boot()
        return False

    def _take_log(self) -> str:
        log = self._console.getvalue()
        self._console.seek(0)
        self._console.truncate()
        return log

    def run(self, duration_ms: float) -> bool:
        return self.run_until(bool, duration_ms)

    def exchange(self, method: str, path: str, content: bytes = b"") -> tuple[int, bytes]:
        head = f"{method} {path} HTTP/1.1\r\nContent-Length: {len(content)}\r\n\r\n"
        stream: Any = Stream(head.encode() + content)
        task = self._loop.create_task(self._gateway.serve_http(stream, stream, True))
        if not self.run_until(task.done, _LONGEST_REQUEST_MS):
            return CUT_OFF, b"null"
        if not task.done():
            raise Finding("no answer", f"{method} {path}")
        status, answer = stream.written.split(None, 2)[1], stream.written.partition(b"\r\n\r\n")[2]
        if status == b"500":
            raise Finding("a crash", f"{method} {path}: {self._take_log()[-1500:]}")
        return int(status), answer

    def request(self, method: str, path: str, body: object = None) -> tuple[int, Any]:
        content = b"" if body is None else json.dumps(body).encode()
        status, answer = self.exchange(method, "/api/" + path, content)
        return status, json.loads(answer or b"null")

    def get(self, path: str) -> Any:
        """None if it is refused."""
        status = CUT_OFF
        while status == CUT_OFF:
            status, answer = self.request("GET", path)
        return answer if status == 200 else None

    def over_serial(self, pdu: bytes) -> bytes | None:
        """Ask the RTU slave. The reply's PDU, or None for silence."""
        line = self._lines[PLC_PORT]
        sent = line.transcript = []
        line.inject(rtu_frame(b"\x01" + pdu), 2000)
        if (idle_us := line.idle_due_us()) and line.on_idle:
            if not self.run((idle_us - self.clock.now_us + 1) / 1000):
                return None
            line.on_idle(None)
        if not self.run_until(lambda: sent[1:], 500) or not sent[1:]:
            return None
        self.run(1 + len(sent[1][2]) * 12_000 / line.baud)
        return sent[1][2][1:-2]

    def over_tcp(self, pdu: bytes) -> bytes | None:
        """The same, through the TCP server's framing but no socket."""
        site = self._gateway.site
        if self._session is None:
            commands = site.plc_commands
            self._slave = Slave(site.image, commands, HEADER_BYTES, commands is not None)
            self._session = TcpSession(self._slave)
            self._session.host = "127.0.0.1"
        request = struct.pack(">HHHB", 1, 0, len(pdu) + 1, 1) + pdu
        self._session.feed(request, len(request))
        with site.pump:
            length = self._session.respond()
        return bytes(self._slave.reply[HEADER_BYTES:length]) if self.run(0) else None
