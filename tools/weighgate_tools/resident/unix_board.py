"""The built firmware on unix MicroPython, among stand-ins for a Pico W and simulated modules.

It offers as much of `rig.board.Board` as the rig's HTTP client, PLC and broker use.
"""

import functools
import json
import platform
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from weighgate_tools import board_build, profiles
from weighgate_tools.errors import UserError
from weighgate_tools.interpreter import micropython_command
from weighgate_tools.resident.guest.link import MARK
from weighgate_tools.rig.firmware import Config, simulators
from weighgate_tools.rig.flash import file_system, read_folder
from weighgate_tools.sim import timing

_PROFILE = "pico-2ch-rs485"
_FLASH_BYTES = 1024 * 1024
_STEP_MS = 10
_FIELD_UART = 0
_START = "from guest.power_up import power_up; power_up()"
_NAME = re.compile(r"^Q\((.*?)\)\n(?=Q\(|\Z)", re.M | re.S)
_NAME_EXTRA_BYTES = 12  # a pointer, a hash, a length and a closing zero


def why_unavailable() -> str | None:
    if (platform.system(), platform.machine()) != ("Linux", "x86_64") or not micropython_command():
        return "the heap's budgets are for unix MicroPython on x86-64 Linux"
    return None


@functools.cache
def built_files() -> dict[str, bytes]:
    if reason := why_unavailable():
        raise UserError(reason)
    bundle = board_build.bundle_for({**profiles.load(_PROFILE), "march": "x64"})
    with tempfile.TemporaryDirectory() as folder:
        return read_folder(board_build.write(bundle, Path(folder)))


class _Connection:
    def __init__(self, number: int, orders: list[tuple[object, ...]]) -> None:
        self.received = bytearray()
        self.closed = False
        self.on_data: Callable[[], None] = lambda: None
        self.number = number
        self._orders = orders

    def send(self, data: bytes) -> None:
        self._orders.append(("send", self.number, data.hex()))

    def close(self) -> None:
        self._orders.append(("close", self.number))


class _Network:
    def __init__(self, orders: list[tuple[object, ...]]) -> None:
        self.listeners: dict[int, Callable[[_Connection], None]] = {}
        self.connections: list[_Connection] = []
        self._orders = orders

    def connect(self, port: int) -> _Connection:
        connection = self._open()
        self._orders.append(("call", connection.number, port))
        return connection

    def accept(self, port: int) -> int:
        connection = self._open()
        self.listeners[port](connection)
        return connection.number

    def _open(self) -> _Connection:
        self.connections.append(_Connection(len(self.connections), self._orders))
        return self.connections[-1]


class UnixBoard:
    """A context manager. `files` is the board's file system, less config.json.

    MicroPython keeps names in a table that doubles when it is full, and their texts in pieces whose
    waste depends on where they lie. So `names`, from an earlier run, are entered before the
    firmware starts, and are charged by their length.
    """

    def __init__(self, config: Config, files: dict[str, bytes], names: Sequence[str] = ()) -> None:
        self._names = names
        self.modules = simulators(config)
        self._orders: list[tuple[object, ...]] = []
        self.network = _Network(self._orders)
        self._files = {**files, "config.json": json.dumps(config).encode()}
        self._console = ""

    def __enter__(self) -> "UnixBoard":
        self._folder = Path(tempfile.mkdtemp(prefix="weighgate-"))
        shutil.copytree(Path(__file__).with_name("guest"), self._folder / "guest")
        (self._folder / "flash").write_bytes(file_system(self._files, _FLASH_BYTES))
        self._power_up()
        return self

    def __exit__(self, *error: object) -> None:
        self._power_down()
        shutil.rmtree(self._folder)

    def run_for(self, duration_ms: int) -> None:
        for _ in range(duration_ms // _STEP_MS):  # between two, the board gets what was sent to it
            self._orders.append(("run", 1000 * _STEP_MS))
            self._carry_out_orders()

    def run_until(self, condition: Callable[[], object], timeout_ms: int = 10_000) -> None:
        for _ in range(timeout_ms // _STEP_MS):
            if condition():
                return
            self.run_for(_STEP_MS)
        raise TimeoutError(f"not within {timeout_ms} ms; the console says:\n{self._console}")

    def bytes_in_use(self) -> int:
        """After a collection, beyond what was in use before main.py began."""
        self._orders.append(("count",))
        self._carry_out_orders()
        names_bytes = sum(len(name.encode()) + _NAME_EXTRA_BYTES for name in self._names)
        return self._counts[-1] - self._counts[0] + names_bytes

    def new_names(self) -> list[str]:
        """Those that have come since main.py began."""
        self._orders.append(("names",))
        self._carry_out_orders()
        return sorted(self._name_lists[-1] - self._name_lists[0])

    def _power_up(self) -> None:
        self._counts: list[int] = []
        self._name_lists: list[set[str]] = []
        self._names_to_enter = iter(self._names)
        self._is_paused = False
        self._process: Any = subprocess.Popen(
            [*(micropython_command() or ()), "-X", "heapsize=1M", "-c", _START],
            cwd=self._folder,
            env={"MICROPYPATH": ":.frozen"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            bufsize=1,
        )

    def _power_down(self) -> None:
        self._process.kill()
        self._process.communicate()

    def _carry_out_orders(self) -> None:
        while self._orders or not self._is_paused:
            if self._is_paused:
                self._is_paused = False
                self._answer(self._orders.pop(0))
            line = self._process.stdout.readline()
            if not line:
                raise UserError(f"the firmware stopped on unix MicroPython:\n{self._console}")
            if line.startswith(MARK):
                self._hear(*json.loads(line.removeprefix(MARK)))
            elif line != "\n":
                self._console += line

    def _answer(self, answer: object) -> None:
        self._process.stdin.write(json.dumps(answer, ensure_ascii=False) + "\n")

    def _hear(self, kind: str, *details: Any) -> None:
        if kind == "paused":
            self._is_paused = True
        elif kind == "frame":
            self._answer(self._reply(*details))
        elif kind == "connect":
            self._answer(self.network.accept(*details))
        elif kind == "sent":
            connection = self.network.connections[details[0]]
            connection.received += bytes.fromhex(details[1])
            connection.on_data()
        elif kind == "closed":
            self.network.connections[details[0]].closed = True
        elif kind == "heap":
            self._counts.append(details[0])
        elif kind == "names":
            self._console, _, listed = self._console.rpartition("qstr pool:")
            self._name_lists.append(set(_NAME.findall(listed)))
        elif kind == "next name":
            self._answer(next(self._names_to_enter, None))
        elif kind == "afresh":
            self._power_down()
            self._power_up()

    def _reply(self, uart: int, frame_hex: str, now_us: int) -> tuple[int, int, str] | None:
        """When it starts, what a character takes, and its bytes."""
        frame = bytes.fromhex(frame_hex)
        for module in self.modules.values() if uart == _FIELD_UART else ():
            char_us = timing.wire_us(1, module.baud, timing.char_bits(module.format))
            end_us = now_us + len(frame) * char_us
            module.wire_busy_until_us = None
            if reply := module.hear(frame, module.baud, module.format, end_us):
                return end_us + reply[0], char_us, reply[1].hex()
        return None
