"""Simulated modules behind a pseudo-terminal, which the firmware opens as a serial port."""

import os
import select
import termios
import threading
import time
import tty

from weighgate_tools.sim import requests
from weighgate_tools.sim.module import Module

_IDLE_POLL_S = 0.005
# Bytes that are no known request wait this long for the rest, then count as a whole frame.
_GIVE_UP_US = 200_000
_BAUDS = {
    getattr(termios, name): int(name[1:])
    for name in dir(termios)
    if name[0] == "B" and name[1:].isdigit()
}


class PtyBus:
    """A context manager. Hold `lock` while you touch the modules.

    A pseudo-terminal has no character format, and its speed may have moved on by the time a
    request is read, so modules answer whatever their settings are, unless `check_baud` is set.
    """

    def __init__(self, modules: list[Module], echo: bool = False, check_baud: bool = False) -> None:
        self.modules = modules
        self.echo = echo
        self.check_baud = check_baud
        self.lock = threading.RLock()
        self.path = ""
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="pty bus", daemon=True)
        self._failure: Exception | None = None

    @staticmethod
    def now_us() -> int:
        """The modules' time, for `power_on`."""
        return time.monotonic_ns() // 1000

    def __enter__(self) -> "PtyBus":
        # We keep the device end open too, so that the firmware may close and reopen it.
        self._bus_end, self._device_end = os.openpty()
        tty.setraw(self._device_end)
        os.set_blocking(self._bus_end, False)
        self.path = os.ttyname(self._device_end)
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._thread.join()
        os.close(self._bus_end)
        os.close(self._device_end)
        if self._failure:
            raise self._failure

    def _run(self) -> None:
        try:
            self._serve()
        except Exception as error:
            self._failure = error
            raise

    def _serve(self) -> None:
        unfinished = b""
        heard_us = 0
        while not self._stopping.is_set():
            frames: list[bytes] = []
            if select.select([self._bus_end], [], [], _IDLE_POLL_S)[0]:
                data = os.read(self._bus_end, 1024)
                heard_us = self.now_us()
                if self.echo:
                    self._send(data)
                frames, unfinished = requests.split(unfinished[-512:] + data)
            elif unfinished and self.now_us() - heard_us > _GIVE_UP_US:
                frames, unfinished = [unfinished], b""
            for frame in frames:
                self._answer(frame)
            with self.lock:
                streamed = [
                    frame for each in self.modules for frame in each.unprompted(self.now_us())
                ]
            self._send(b"".join(streamed))

    def line_settings(self) -> tuple[int | None, str | None]:
        """The sender's baud rate and format. None matches any."""
        return _BAUDS.get(termios.tcgetattr(self._device_end)[5]) if self.check_baud else None, None

    def _answer(self, frame: bytes) -> None:
        settings = self.line_settings()
        with self.lock:
            end_us = self.now_us()
            replies = [module.hear(frame, *settings, end_us) for module in self.modules]
        for delay_us, reply in sorted(filter(None, replies)):
            self._stopping.wait(max(end_us + delay_us - self.now_us(), 0) / 1e6)
            self._send(reply)

    def _send(self, data: bytes) -> None:
        try:
            if data:
                os.write(self._bus_end, data)
        except BlockingIOError:
            pass  # nobody reads the port, and its buffer is full: a wire loses such bytes too
