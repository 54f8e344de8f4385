"""A board that is stopped at its raw prompt, driven through mpremote."""

import ast
import base64
import hashlib
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from typing import Any, TypeVar

from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from weighgate_tools import usb_device
from weighgate_tools.client import Unreachable
from weighgate_tools.errors import UserError

Result = TypeVar("Result")
Progress = Callable[[int, int], None]

INCOMING = "/incoming.tmp"
_CHUNK_BYTES = 3072
_READ_TIMEOUT_S = 5
_INTERRUPT_EVERY_S = 0.2
_LOADER_S = 5  # MicroPython would have answered by then


class Board:
    """Every call feeds the watchdog, which mpremote's own file commands would not."""

    def __init__(self, transport: SerialTransport, timeout_s: float) -> None:
        self._transport = transport
        self._timeout_s = timeout_s
        self._execute(Path(__file__).with_name("on_board.py").read_text("utf-8"))

    def call(self, function: str, *arguments: Any) -> Any:
        """Call a function of on_board.py, or of a module that it imports."""
        printed = self._execute(f"feed();print(repr({function}(*{arguments!r})))")
        return ast.literal_eval(printed.strip())

    def read(self, path: str) -> bytes | None:
        content = b""
        while (encoded := self.call("read", path, len(content), _CHUNK_BYTES)) is not None:
            content += (chunk := base64.b64decode(encoded))
            if len(chunk) < _CHUNK_BYTES:
                return content
        return None

    def holds(self, path: str, content: bytes) -> bool:
        return self.call("sha256", path) == hashlib.sha256(content).digest()

    def put(self, path: str, content: bytes, progress: Progress | None = None) -> None:
        """Replace `path` in one step, and only by a copy whose hash is right."""
        if self.holds(path, content):
            return
        self.call("begin_copy", INCOMING)
        for start in range(0, len(content), _CHUNK_BYTES):
            chunk = content[start : start + _CHUNK_BYTES]
            self.call("copy", base64.b64encode(chunk))
            if progress:
                progress(start + len(chunk), len(content))
        self.call("end_copy")
        if not self.holds(INCOMING, content):
            self.call("os.remove", INCOMING)
            raise UserError(
                f"{path} arrived damaged and was not installed. Try again, with another cable"
            )
        self.call("os.rename", INCOMING, path)

    def fed_during(self, work: Callable[[], Result]) -> Result:
        """Do something on the PC that may outlast the watchdog."""
        with ThreadPoolExecutor(1) as pool:
            future = pool.submit(work)
            while not wait([future], timeout=1).done:
                self.call("feed")
            return future.result()

    def _execute(self, code: str) -> str:
        try:
            printed, error = self._transport.exec_raw(code, timeout=self._timeout_s)
        except (TransportError, OSError) as lost:
            raise Unreachable(
                f"lost the board ({lost}). It keeps a whole version; deploy again"
            ) from lost
        if error:
            cause = error.decode(errors="replace").strip().splitlines()[-1]
            raise UserError(f"the board said: {cause.replace('OSError: 28', 'its flash is full')}")
        return printed.decode()


@contextmanager
def stopped(device: str, timeout_s: float) -> Iterator[Board]:
    """Stop whatever runs on the board, and restart it afterwards whatever happens."""
    transport = _enter_raw_prompt(device, timeout_s)
    try:
        yield Board(transport, timeout_s)
    finally:
        with suppress(TransportError, OSError):  # then the watchdog restarts it
            transport.exec_raw_no_follow("import machine,time;time.sleep_ms(100);machine.reset()")
        usb_device.close_device(transport)


def _enter_raw_prompt(device: str, timeout_s: float) -> SerialTransport:
    number = usb_device.serial_number(device)
    transport = usb_device.open_device(device, _READ_TIMEOUT_S)
    wait_s = min(timeout_s, _LOADER_S) if usb_device.may_be_loader(device) else timeout_s
    deadline = time.monotonic() + wait_s
    while time.monotonic() < deadline:
        try:
            if transport.serial.is_open and _interrupt(transport, deadline):
                with redirect_stdout(StringIO()):  # mpremote prints what it did not expect
                    transport.enter_raw_repl(timeout_overall=timeout_s)
                return transport
        except (TransportError, OSError):  # a board in trouble restarts every few seconds
            usb_device.close_device(transport)
        time.sleep(_INTERRUPT_EVERY_S)
        with suppress(Unreachable):
            if not transport.serial.is_open:
                device = usb_device.find_again(device, number)
                transport = usb_device.open_device(device, _READ_TIMEOUT_S)
    usb_device.close_device(transport)
    if usb_device.may_be_loader(device):
        raise UserError(f"{device} {usb_device.IN_LOADER}")
    raise UserError(f"MicroPython does not answer on {device}. Is it installed (docs/install.md)?")


def _interrupt(transport: SerialTransport, deadline: float) -> bool:
    """Repeat Ctrl-C until the prompt shows: one that lands in a timer's callback is lost."""
    heard = b""
    while time.monotonic() < deadline:
        transport.serial.write(b"\x03\x02")  # Ctrl-B leaves a raw prompt, if it is at one
        time.sleep(_INTERRUPT_EVERY_S)
        heard = heard[-4:] + transport.serial.read(transport.serial.in_waiting)
        if b">>> " in heard:
            return True
    return False
