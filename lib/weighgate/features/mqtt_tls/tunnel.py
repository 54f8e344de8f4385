"""Lies between the link and its socket. The handshake takes place within the first `send`.

Its arithmetic stops a chip's interpreter, and with it the wire. So it goes in steps, each of one
read or write, and the wire catches up after each long one. A step counts as a write to the flash:
it waits while a filler feeds, and is announced in case a feed is just opening.
"""

import errno
import io
import select

from weighgate import ondemand, storage
from weighgate.compat import MICROPYTHON, const, sleep_ms, ticks_add, ticks_diff
from weighgate.features.mqtt_tls.trust import CLIENT_FILE, explain, make_context, set_chip_date
from weighgate.net import outbound
from weighgate.net.outbound import Failure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LONG_STEP_MS = const(30)
_REST_MS = const(250)
_LOOK_MS = const(50)
_READ_BYTES = const(256)
_CLOSE = const(4)  # MicroPython's request of a stream
_WOULD_BLOCK = () if MICROPYTHON else ("SSLWantReadError", "SSLWantWriteError")


class _Gate(io.IOBase):
    """The socket as Mbed TLS sees it. While it is shut, the library returns to us."""

    turns = -1  # reads and writes until it shuts; -1 for no end

    def __init__(self, connection: "Any") -> None:
        self._socket = connection

    def _pass(self, method: "Any", data: "Any") -> "int | None":
        if not self.turns:
            return None
        try:
            count = method(data)
        except OSError as error:  # it must not unwind through the library
            return -abs(error.args[0])
        if count and self.turns > 0:
            self.turns -= 1
        return count

    def readinto(self, buffer: "Any") -> "int | None":
        return self._pass(self._socket.readinto, buffer)

    def write(self, data: "Any") -> "int | None":
        return self._pass(self._socket.write, data)

    def ioctl(self, request: int, argument: int) -> int:
        return 0 if request == _CLOSE else -errno.EINVAL


class Tunnel:
    _context: "Any" = None

    def __init__(self, gateway: "Any", settings: "Any") -> None:
        self._gateway, self._settings = gateway, settings["tls"]
        self._name = self._settings.get("name") or settings["host"]
        self._ticks_ms = gateway.clock.ticks_ms

    async def wrap(self, connection: "Any") -> "Tunnel":
        gateway = self._gateway
        while gateway.store.waits:
            await sleep_ms(_LOOK_MS)
        if gateway.platform.board is not None:
            if ondemand.may_drop:
                raise Failure("TLS needs PSRAM, and this board's MicroPython has found none")
            set_chip_date(gateway.wall_clock)
        if self._context is None:
            storage.on_writing[0](1)
            try:
                self._context = make_context(self._settings, gateway.store.path(CLIENT_FILE))
            finally:
                storage.on_writing[0](-1)
        self._socket, self._gate = connection, _Gate(connection)
        self._secure: Any = None
        self._is_open = self._may_hold_more = False
        self._unread: bytes | None = None  # empty once the broker has closed
        self._next_step_ms, self._is_waiting = self._ticks_ms(), False
        return self

    def is_ready(self, event: int) -> bool:
        if not self._is_open:
            if self._gateway.store.waits or ticks_diff(self._next_step_ms, self._ticks_ms()) > 0:
                return False
            return outbound.is_ready(self._socket, select.POLLIN if self._is_waiting else event)
        if event == select.POLLOUT:
            return outbound.is_ready(self._socket, event)
        if self._unread is None:
            if self._may_hold_more or outbound.is_ready(self._socket, event):
                self._unread = self._attempt(self._secure.read, _READ_BYTES)
                self._may_hold_more = self._unread is not None
        return self._unread is not None

    def recv(self, count: int) -> bytes:
        data = self._unread or b""
        self._unread = data[count:] or None
        return data[:count]

    def send(self, data: bytes) -> int:
        if self._is_open:
            return self._attempt(self._secure.write, data) or 0
        began_ms, gate = self._ticks_ms(), self._gate
        gate.turns = 1
        storage.on_writing[0](1)
        try:
            count = self._attempt(self._shake_hands, data) or 0
        finally:
            storage.on_writing[0](-1)
        now_ms = self._ticks_ms()
        took_ms = ticks_diff(now_ms, began_ms)
        # A shorter one still lets the other tasks run.
        self._next_step_ms = ticks_add(now_ms, _REST_MS if took_ms >= _LONG_STEP_MS else 1)
        self._is_open, self._is_waiting, gate.turns = bool(count), bool(gate.turns), -1
        return count

    def _shake_hands(self, data: bytes) -> "int | None":
        if self._secure is None:
            self._secure = self._context.wrap_socket(
                self._gate if MICROPYTHON else self._socket,
                server_hostname=self._name,
                do_handshake_on_connect=False,
            )
            if not MICROPYTHON:
                self._socket = self._secure  # it has taken the socket over
        return self._secure.write(data)

    def _attempt(self, method: "Any", argument: object) -> "Any":
        """None if it must be tried again."""
        try:
            return method(argument)
        except (OSError, ValueError) as error:
            if type(error).__name__ in _WOULD_BLOCK:
                return None
            code = error.args[0] if isinstance(error.args[0], int) else 0
            if abs(code) in (errno.ECONNREFUSED, errno.EHOSTUNREACH):
                raise OSError(abs(code))
            raise explain(error)

    def close(self) -> None:
        if self._secure:
            self._secure.close()
        self._socket.close()
        self._secure = None
