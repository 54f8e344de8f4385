"""A field port whose one module, a Mavin, sends its weight unasked.

Once told to, it sends every sample and hears nothing until its power is cut. So the port only
listens, and repeats the order whenever the line has been silent for a while.
"""

from weighgate.compat import const, ticks_add, ticks_diff
from weighgate.families.mavin.framing import seal
from weighgate.polling.module import Module
from weighgate.polling.port import FieldPort
from weighgate.polling.turn import BAD_CHECKSUM, GARBLED, IMPLAUSIBLE, SILENT
from weighgate.wire.core import common_prefix, copy_bytes
from weighgate.wire.query import DAMAGED, NEED_MORE, REPLY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import ModuleConfig

_LOOK_US = const(10_000)  # it sends at most 40 a second
_SILENCE_MS = const(500)  # and at least 5
_READ_BYTES = const(64)


class StreamPort(FieldPort):
    def add(self, config: "ModuleConfig") -> Module:
        module = self._module = Module(config, self)
        self.modules.append(module)
        self._order = seal(config["address"], b"B", b">")
        self._incoming = bytearray(_READ_BYTES)
        self._frames = bytearray(_READ_BYTES + module.driver.poll.reply_bytes)
        self.restart()
        return module

    def replan(self) -> None:
        """No command is ever sent."""

    def restart(self) -> None:
        self._configured = self._ordered = False
        self._held = 0
        self._drained_ms = self._held_ms = self._spoke_ms = self._good_ms = self.clock.ticks_ms()

    def step(self) -> int:
        self.progressed = True
        if not self._configured:
            self.line.configure(self._module.settings)
            self._configured = True
        now_ms = self.clock.ticks_ms()
        waiting = self.line.any()
        if waiting:
            self._take(self.line.readinto(self._incoming, min(waiting, _READ_BYTES)))
            self._spoke_ms = now_ms
            if ticks_diff(now_ms, self._good_ms) >= 2 * _SILENCE_MS:
                self._good_ms = now_ms
                self._fail(GARBLED)
        elif ticks_diff(now_ms, self._spoke_ms) >= _SILENCE_MS:
            self._give_order(now_ms)
        if waiting > _READ_BYTES:
            return self.clock.ticks_us()
        self._drained_ms = now_ms
        return ticks_add(self.clock.ticks_us(), _LOOK_US)

    def _give_order(self, now_ms: int) -> None:
        if self._ordered:
            self._fail(SILENT)
        self.line.write(self._order, len(self._order))
        self._ordered = True
        self._held = 0
        self._spoke_ms = self._good_ms = now_ms

    def _take(self, count: int) -> None:
        """A frame's age counts from the last look that could not have seen its first byte."""
        frames, query, held = self._frames, self._module.driver.poll, self._held
        copy_bytes(frames, held, self._incoming, 0, count)
        at, end = 0, held + count
        while at < end:
            verdict = query.check(frames, at, end)
            if verdict == NEED_MORE:
                break
            if verdict == REPLY:
                self._sample(at, self._held_ms if at < held else self._drained_ms)
                at += query.reply_bytes
                continue
            is_echo = common_prefix(frames, at, end, self._order) == len(self._order)
            if verdict == DAMAGED and not is_echo:
                self._fail(BAD_CHECKSUM)
            at += 1
        if at >= held:
            self._held_ms = self._drained_ms
        self._held = end - at
        copy_bytes(frames, 0, frames, at, self._held)

    def _sample(self, at: int, sent_ms: int) -> None:
        if self._module.take_sample(self._frames, at, sent_ms) is None:
            self._fail(IMPLAUSIBLE)
            return
        self._good_ms = sent_ms

    def _fail(self, failure: int) -> None:
        module = self._module
        module.count_failure(failure, 0)
        module.failures = min(module.failures + 1, 100)
