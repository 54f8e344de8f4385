"""A PC as the platform, under unix MicroPython or CPython. Its timer is good to a millisecond."""

import asyncio
import os
import sys
import time
from binascii import hexlify

from weighgate.compat import MICROPYTHON, TICKS_MASK, const, sleep_ms, ticks_add, ticks_diff
from weighgate.storage import Store
from weighgate_fw.adapters.host_serial import TERMIOS_BAUDS, HostLine
from weighgate_fw.error_log import say

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.interfaces import Clock
    from weighgate.shapes import Profile

RESTART_EXIT_CODE = const(75)  # `weighgate run` starts the firmware again on this one
_LONGEST_SLEEP_MS = const(5)  # the timer may be set anew in the meantime
_ID_FILE = "host.json"

_time: "Any" = time


class HostClock:
    def ticks_us(self) -> int:
        return (_time.ticks_us() if MICROPYTHON else time.monotonic_ns() // 1000) & TICKS_MASK

    def ticks_ms(self) -> int:
        return (_time.ticks_ms() if MICROPYTHON else time.monotonic_ns() // 1_000_000) & TICKS_MASK

    def sleep_us(self, delay_us: int) -> None:
        if MICROPYTHON:
            _time.sleep_us(delay_us)
        else:
            time.sleep(max(delay_us, 0) / 1e6)


class HostPlatform:
    name = "host"
    board: "Profile | None" = None
    max_sockets = 48
    default_bind = "127.0.0.1"
    bauds: "tuple[int, ...] | None" = TERMIOS_BAUDS if MICROPYTHON else None

    def __init__(self, data_dir: str) -> None:
        self.clock: Clock = HostClock()
        self._store = Store(data_dir)
        self._due_us: int | None = None
        self._id: str | None = None

    def open_line(self, port: str) -> HostLine:
        return HostLine(port, self.clock)

    def start_timer(self, callback: "Callable[[Any], None]") -> "Callable[[int], None]":
        self._timer = asyncio.create_task(self._keep_time(callback))
        return self._arm

    def _arm(self, delay_us: int) -> None:
        self._due_us = ticks_add(self.clock.ticks_us(), delay_us)

    async def _keep_time(self, callback: "Callable[[Any], None]") -> None:
        while True:
            if self._wait_us() <= 0:
                self._due_us = None
                callback(None)
            await sleep_ms(max(1, min((self._wait_us() + 999) // 1000, _LONGEST_SLEEP_MS)))

    def _wait_us(self) -> int:
        if self._due_us is None:
            return 1000 * _LONGEST_SLEEP_MS
        return ticks_diff(self._due_us, self.clock.ticks_us())

    def wire_must_wait(self) -> bool:
        return False

    def set_led(self, lit: bool) -> None:
        """A PC has none."""

    def button_held(self) -> bool:
        return False

    def start_watchdog(self, timeout_ms: int) -> "Callable[[], None]":
        return lambda: None  # a PC has none

    def reset_cause(self) -> str:
        return "start"

    def unique_id(self) -> str:
        """Made once for each data folder, so that MQTT topics outlast a restart."""
        if self._id is None:
            self._id = self._stored_id() or self._new_id()
        return self._id

    def _stored_id(self) -> "str | None":
        try:
            saved = self._store.read_json(_ID_FILE)
            return None if saved is None else saved["id"] + ""
        except (OSError, ValueError, KeyError, TypeError):
            say(_ID_FILE, "it is damaged, so this gateway gets a new id")
            return None

    def _new_id(self) -> str:
        made = hexlify(os.urandom(8)).decode()
        try:
            self._store.write_json(_ID_FILE, {"version": 1, "id": made})
        except OSError as error:
            say(_ID_FILE, "it could not be saved (%s), so the id lasts until a restart" % error)
        return made

    def stop(self) -> None:
        self._due_us = None

    def restart(self) -> None:
        sys.exit(RESTART_EXIT_CODE)
