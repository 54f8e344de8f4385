"""A clock that moves only when told, and an RS485 line on which bytes take their wire time."""

from weighgate_tools.sim import timing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.wire.settings import LineSettings
    from weighgate_tools.sim.module import Module

    Replies = list[tuple[int, bytes]]

_TICKS_MASK = 0x3FFFFFFF
_IDLE_BITS = 32  # the RP2040's receive time-out
_RECEIVE_BUFFER_BYTES = 1024  # as in a UART, what comes beyond this is lost
_STREAM_BACKLOG_US = 10_000_000  # longer than that buffer takes to fill


class FakeClock:
    def __init__(self, start_us: int = 0) -> None:
        self.now_us = start_us

    def advance(self, delay_us: int) -> None:
        self.now_us += delay_us

    def ticks_us(self) -> int:
        return self.now_us & _TICKS_MASK

    def ticks_ms(self) -> int:
        return (self.now_us // 1000) & _TICKS_MASK

    def sleep_us(self, delay_us: int) -> None:
        self.now_us += max(delay_us, 0)


def _garble(data: bytes) -> bytes:
    """What a UART makes of bytes that it samples at the wrong moments: never the same byte."""
    return bytes([(byte * 37 + 101) & 0xFF for byte in data])


class _Burst:
    """Bytes that follow one another with no pause."""

    def __init__(self, start_us: int, data: bytes, baud: int, format: str, bits: int) -> None:
        self.start_us = start_us
        self.end_us = start_us + timing.wire_us(len(data), baud, bits)
        self.data = data
        self.baud = baud
        self.format = format
        self.bits = bits
        self.delivered = 0

    def count_by(self, time_us: int) -> int:
        """How many of its bytes are complete at that time."""
        if time_us >= self.end_us:
            return len(self.data)
        return max(time_us - self.start_us, 0) * self.baud // (self.bits * 1_000_000)

    def after(self, time_us: int) -> "_Burst":
        """The bytes that begin at or after that time."""
        skipped = self.count_by(time_us - 1) + 1 if time_us > self.start_us else 0
        start_us = self.start_us + timing.wire_us(skipped, self.baud, self.bits)
        return _Burst(start_us, self.data[skipped:], self.baud, self.format, self.bits)

    def collide(self, later: "_Burst") -> None:
        """Two senders at once: a 0 bit wins, and bytes that are out of step are garbage."""
        in_step = (later.start_us, later.baud, later.format) == (
            self.start_us,
            self.baud,
            self.format,
        )
        first = self.count_by(later.start_us)
        data = bytearray(self.data)
        for index in range(first, min(self.count_by(later.end_us - 1) + 1, len(data))):
            other = later.data[min(index - first, len(later.data) - 1)]
            data[index] = data[index] & other if in_step else data[index] ^ (other | 0x40)
        self.data = bytes(data)


class FakeLine:
    """The gateway's end of a wire with `modules` on it; that list may change at any time."""

    latency_us = 0

    def __init__(self, clock: FakeClock, modules: "list[Module]", echo: bool = False) -> None:
        self.clock = clock
        self.modules = modules
        self.echo = echo
        self.baud = 9600
        self.format = "8N1"
        # Set it to a list to record (start_us, "out" or "in", bytes).
        self.transcript: "list[tuple[int, str, bytes]] | None" = None
        self.tamper: "Callable[[bytes, Replies], Replies] | None" = None
        self.has_idle_interrupt = False  # set it before the gateway asks `notify`
        self.on_idle: "Callable[[object], None] | None" = None
        self.writes = 0
        self.breaches = 0  # of t3.5 before a write, or a change of settings during one
        self.last_breach = ""
        self._bits = 10
        self._bursts: "list[_Burst]" = []  # in order of time, none overlapping
        self._received = b""
        self._sending_until_us = clock.now_us
        self._busy_until_us: "int | None" = None
        self._heard_until_us: "int | None" = None
        self._streams = [module for module in modules if module.stream_due_us is not None]
        self._module_count = len(modules)

    def configure(self, settings: "LineSettings") -> None:
        if (settings.baud, settings.format) == (self.baud, self.format):
            return
        if self.clock.now_us < self._sending_until_us:
            self._breach("the line settings changed in mid-frame")
        self._receive()
        self.baud = settings.baud
        self.format = settings.format
        self._bits = timing.char_bits(settings.format)

    def any(self) -> int:
        if len(self.modules) != self._module_count:  # a newcomer may be sending already
            self._module_count = len(self.modules)
            self._streams = [it for it in self.modules if it.speaks_first or it in self._streams]
        if self._bursts or self._streams:
            self._receive()
        return len(self._received)

    def readinto(self, buffer: bytearray, count: int) -> int:
        if not 0 < count <= min(self.any(), len(buffer)):
            raise ValueError("read of %d bytes while %d wait" % (count, len(self._received)))
        buffer[:count] = self._received[:count]
        self._received = self._received[count:]
        return count

    def write(self, buffer: "bytes | bytearray", count: int) -> int:
        self._receive()
        self.writes += 1
        now_us = self.clock.now_us
        request = bytes(buffer[:count])
        sent = _Burst(
            max(now_us, self._sending_until_us), request, self.baud, self.format, self._bits
        )
        if self.transcript is not None:
            self.transcript.append((sent.start_us, "out", request))
        quiet_since_us = self._busy_until_us
        if quiet_since_us is not None and now_us - quiet_since_us < timing.t35_us(
            self.baud, self._bits
        ):
            self._breach("a gap of %d us before a frame" % (now_us - quiet_since_us))
        self._sending_until_us = self._busy_until_us = sent.end_us
        self._talk_over_others(sent)
        if self.echo:
            self._bursts.insert(0, sent)

        replies = []
        for module in self.modules:
            module.wire_busy_until_us = quiet_since_us
            reply = module.hear(sent.data, self.baud, self.format, sent.end_us)
            if reply:
                replies.append(reply)
            elif module.stream_due_us is not None and module not in self._streams:
                self._streams.append(module)
        for delay_us, data in self.tamper(request, replies) if self.tamper else replies:
            self._send_to_us(sent.end_us + delay_us, data, self.baud, self.format)
        return count

    def notify(self, callback: "Callable[[object], None]") -> bool:
        if self.has_idle_interrupt:
            self.on_idle = callback
        return self.has_idle_interrupt

    def idle_due_us(self) -> "int | None":
        """When the line next falls idle after bytes; whoever moves the clock calls `on_idle`."""
        if self.on_idle is None:
            return None
        idle_us = timing.wire_us(1, self.baud, _IDLE_BITS)
        due_us = None if self._heard_until_us is None else self._heard_until_us + idle_us
        for burst in self._bursts:
            if due_us is not None and self.clock.now_us < due_us <= burst.start_us:
                break
            due_us = burst.end_us + idle_us
        return due_us if due_us is not None and due_us > self.clock.now_us else None

    def inject(self, data: bytes, delay_us: int = 0) -> None:
        """Put bytes on the wire at the line's settings, beginning `delay_us` from now."""
        self._send_to_us(self.clock.now_us + delay_us, data, self.baud, self.format)

    def _breach(self, text: str) -> None:
        self.breaches += 1
        self.last_breach = text

    def _talk_over_others(self, sent: _Burst) -> None:
        """What is on the wire during our frame damages it, and is lost to us."""
        others, self._bursts = self._bursts, []
        for burst in others:
            if burst.start_us < sent.end_us:
                sent.collide(burst)
                burst = burst.after(sent.end_us)
            if burst.data:
                self._bursts.append(burst)

    def _send_to_us(self, start_us: int, data: bytes, baud: int, format: str) -> None:
        if self.transcript is not None:
            self.transcript.append((start_us, "in", bytes(data)))
        burst = _Burst(start_us, bytes(data), baud, format, timing.char_bits(format))
        if start_us < self._sending_until_us:
            burst = burst.after(self._sending_until_us)
        if not burst.data:
            return
        waiting = self._bursts
        waiting.append(burst)
        if len(waiting) == 1 or waiting[-2].end_us <= burst.start_us:
            return
        merged = self._bursts = []
        while waiting:
            waiting.sort(key=lambda each: each.start_us)
            burst = waiting.pop(0)
            if merged and burst.start_us < merged[-1].end_us:
                merged[-1].collide(burst)
                rest = burst.after(merged[-1].end_us)
                if rest.data:
                    waiting.append(rest)
            else:
                merged.append(burst)

    def _receive(self) -> None:
        now_us = self.clock.now_us
        for module in self._streams:
            while module.stream_due_us is not None and module.stream_due_us <= now_us:
                due_us = max(module.stream_due_us, now_us - _STREAM_BACKLOG_US)
                frames = [(0, frame) for frame in module.unprompted(due_us)]
                for delay_us, data in self.tamper(b"", frames) if self.tamper else frames:
                    self._send_to_us(due_us + delay_us, data, module.baud, module.format)
        bursts = self._bursts
        while bursts:
            burst = bursts[0]
            count = burst.count_by(now_us)
            if count > burst.delivered:
                data = burst.data[burst.delivered : count]
                if burst.baud != self.baud or burst.format != self.format:
                    data = _garble(data)
                if self.format[0] == "7" and max(data) > 0x7F:
                    data = bytes([byte & 0x7F for byte in data])
                self._received = (self._received + data)[:_RECEIVE_BUFFER_BYTES]
                burst.delivered = count
                end_us = burst.start_us + timing.wire_us(count, burst.baud, burst.bits)
                self._busy_until_us = max(end_us, self._sending_until_us)
            if count < len(burst.data):
                return
            self._heard_until_us = bursts.pop(0).end_us
