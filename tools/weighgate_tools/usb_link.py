"""The PC's end of HTTP over the USB serial line (see weighgate_fw.console.frames)."""

import http.client
import io
import random
import time
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

from weighgate_fw.console import frames
from weighgate_tools import usb_device
from weighgate_tools.client import Unreachable

_READ_TIMEOUT_S = 0.05
_FIRST_RESEND_S = 0.5
_LAST_RESEND_S = 4.0


class UsbLink:
    def __init__(self, device: str = "") -> None:
        self.device = device or usb_device.find()
        self.on_log: Callable[[str], None] | None = None  # gets what is printed between frames
        self._transport = usb_device.open_device(self.device, _READ_TIMEOUT_S)
        self._number = random.randrange(0x10000)  # so that an earlier program's answer is not ours
        self._unread = b""

    def close(self) -> None:
        usb_device.close_device(self._transport)

    def exchange(
        self, method: str, path: str, body: bytes | None, timeout_s: float
    ) -> tuple[int, bytes]:
        head = f"{method} {path} HTTP/1.0\r\n"
        if body:
            head += f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n"
        try:
            raw = self._carry(f"{head}\r\n".encode() + (body or b""), timeout_s)
            received: Any = SimpleNamespace(makefile=lambda mode: io.BytesIO(raw))
            response = http.client.HTTPResponse(received, method=method)
            response.begin()
            return response.status, response.read()
        except (OSError, http.client.HTTPException) as error:
            raise Unreachable(f"lost the board on {self.device}: {error}") from error

    def _carry(self, request: bytes, timeout_s: float) -> bytes:
        unsent, response = io.BytesIO(request), bytearray()
        kind, payload = self._ask(frames.OPEN, b"", timeout_s)
        while kind != frames.DONE:
            if kind == frames.LOST:
                raise ConnectionError("it restarted, or gave up on the request")
            response += payload
            more = unsent.read(frames.MAX_PAYLOAD) if kind == frames.WANT else b""
            kind, payload = self._ask(frames.NEXT, more, timeout_s)
        return bytes(response + payload)

    def _ask(self, kind: int, payload: bytes, timeout_s: float) -> tuple[int, bytes]:
        self._number = (self._number + 1) & 0xFFFF
        frame = frames.encode(frames.TO_BOARD, self._number, kind, payload)
        deadline, wait_s = time.monotonic() + timeout_s, _FIRST_RESEND_S
        while time.monotonic() < deadline:
            self._transport.serial.write(frame)
            resend_at = min(time.monotonic() + wait_s, deadline)
            while line := self._read_line(resend_at):
                answer = frames.decode(frames.TO_HOST, line)
                if answer and answer[0] == self._number:
                    return answer[1:]
                if frame.rstrip() in line:
                    raise Unreachable(
                        f"weighgate is not running on {self.device}: the board is at its prompt. "
                        "Restart it, or run weighgate deploy"
                    )
                if not answer and self.on_log:
                    self.on_log(line.decode(errors="replace").rstrip())
            wait_s = min(2 * wait_s, _LAST_RESEND_S)
        if usb_device.may_be_loader(self.device):
            raise Unreachable(f"{self.device} {usb_device.IN_LOADER}")
        raise Unreachable(f"no answer from weighgate on {self.device}")

    def _read_line(self, deadline: float) -> bytes:
        serial = self._transport.serial
        while b"\n" not in self._unread:
            if time.monotonic() >= deadline:
                return b""
            self._unread += serial.read(serial.in_waiting or 1)
        line, _, self._unread = self._unread.partition(b"\n")
        return line + b"\n"
