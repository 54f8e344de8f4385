"""A field port with one indicator. It feeds the format's reader, and asks where it must.

A frame's age counts from the last look that could not have seen its first byte. With MT-SICS
it counts from the request.
"""

from weighgate.compat import const, ticks_add, ticks_diff
from weighgate.polling.module import Module
from weighgate.polling.port import FieldPort
from weighgate.polling.turn import BAD_CHECKSUM, GARBLED, SILENT
from weighgate.wire.query import CHUNK, DAMAGED, NEED_MORE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import ModuleConfig

_LOOK_US = const(10_000)
_READ_BYTES = const(32)  # more would keep a PLC waiting
_PAUSE_CHARS = const(4)
_PAUSE_MS = const(20)
_SEVEN_BITS = const(0x7F)  # the eighth may be parity


class StreamPort(FieldPort):
    order = b""  # to be sent once

    def add(self, config: "ModuleConfig") -> Module:
        module: Any = Module(config, self)
        self.modules.append(module)
        self._module, self._reader = module, module.driver.reader
        pause_us = module.settings.chars_us(_PAUSE_CHARS) + self.line.latency_us
        self._pause_ms = _PAUSE_MS + pause_us // 1000
        self._quiet_ms = 1 + module.settings.chars_us(2) // 1000
        self._reply_ms = (module.timeout_us + module.settings.chars_us(32)) // 1000
        self.restart()
        return module

    def replan(self) -> None:
        """It has no schedule."""

    def restart(self) -> None:
        self._is_configured = self._is_refused = False
        self._awaited: int | None = None  # the reader's `answers` when we asked
        now_ms = self._drained_ms = self._began_ms = self.clock.ticks_ms()
        self._heard_ms = self._good_ms = self._asked_ms = now_ms
        self._reader.forget()
        self._module.driver.forget()

    def step(self) -> int:
        self.progressed = True
        if not self._is_configured:
            self.line.configure(self._module.settings)
            self._is_configured = True
        now_ms, waiting = self.clock.ticks_ms(), self.line.any()
        if waiting:
            self._heard_ms = now_ms
            self._take(self.line.readinto(CHUNK, min(waiting, _READ_BYTES)))
            if waiting > _READ_BYTES:
                return self.clock.ticks_us()
        elif ticks_diff(now_ms, self._heard_ms) >= self._pause_ms:
            self._conclude(self._reader.pause())
        self._drained_ms = now_ms
        if ticks_diff(now_ms, self._good_ms) >= self._module.offline_ms:
            self._give_up(now_ms)
        if ticks_diff(now_ms, self._heard_ms) < self._quiet_ms:
            pass  # on RS485 we would talk over it, if only over the LF after a CR
        elif self._reader.request:
            self._ask(now_ms)
        elif self.order:
            self._send_order()
        return ticks_add(self.clock.ticks_us(), _LOOK_US)

    def _take(self, count: int) -> None:
        reader, at = self._reader, 0
        while at < count:
            verdict = reader.feed(CHUNK[at] & _SEVEN_BITS)
            if verdict != NEED_MORE:
                self._conclude(verdict)
            if reader.length == 1 and not reader.request:
                self._began_ms = self._drained_ms
            at += 1

    def _conclude(self, verdict: int) -> None:
        module = self._module
        if verdict == DAMAGED:
            if module.online:  # else it is likely the frame in whose middle we began
                module.count_failure(BAD_CHECKSUM, 0)
        elif verdict != NEED_MORE:
            self._is_refused = not module.take_sample(CHUNK, 0, self._began_ms)
            if not self._is_refused:
                self._good_ms = self._heard_ms

    def _give_up(self, now_ms: int) -> None:
        """Says why there has been no sample for a whole age limit."""
        module = self._module
        is_silent = ticks_diff(now_ms, self._heard_ms) >= module.offline_ms // 2
        module.count_failure(SILENT if is_silent else GARBLED, 0)
        module.failures = min(module.failures + 1, 100)
        if is_silent:
            module.driver.forget()
            self._heard_ms = ticks_add(now_ms, -module.offline_ms)  # or the ticks would wrap
        elif self._is_refused:
            module.last_error = "no two of its frames agree"
        self._good_ms, self._is_refused = now_ms, False

    def _ask(self, now_ms: int) -> None:
        reader, waited_ms = self._reader, ticks_diff(now_ms, self._asked_ms)
        if self._awaited == reader.answers:
            if 0 <= waited_ms < self._reply_ms:
                return
            reader.forget()
        if reader.asks_weight():
            if self.order:
                self._awaited, self._asked_ms = reader.await_zero(), now_ms
                return self._send_order()
            if 0 <= ticks_diff(now_ms, self._began_ms) < self._module.period_us // 1000:
                return
            self._began_ms = now_ms
        self._module.driver.hint = reader.hint
        self._awaited, self._asked_ms = reader.answers, now_ms
        self.line.write(reader.request, len(reader.request))

    def _send_order(self) -> None:
        self.line.write(self.order, len(self.order))
        self.order = b""
