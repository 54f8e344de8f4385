"""The Modbus RTU slave, on a line that it may share with others.

A master waits after its request, so a request for us is always the last thing on the line. We
look for one at the end of what has been heard, by length and CRC, and answer once the line has
stayed quiet for t3.5. That holds however late we come to look, which timing alone would not.

The reply to a single write equals its request, so a late echo looks like a master that repeats
itself. Any other reply shows whether the line echoes. Until one has, a prompt copy is taken for an
echo; and the second time it gets "busy", a reply that no master would send back.

Most PLCs only read the weight table, so a board starts `bare`, without the code for anything else.
The wire cannot import. The first other request waits while a task calls `load_rest`.
"""

from weighgate.compat import const, ticks_add, ticks_diff
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load
from weighgate.polling.pump import SEND_LEAD_US
from weighgate.serve.image import TABLE_END
from weighgate.serve.slave import BUSY, DIAGNOSTICS, request_bytes
from weighgate.wire.core import common_prefix, copy_bytes, crc16, find_byte
from weighgate.wire.modbus import (
    EXCEPTION_FLAG,
    READ_HOLDING,
    READ_INPUT,
    WRITE_COIL,
    WRITE_REGISTER,
)
from weighgate.wire.query import CHUNK, MAX_FRAME_BYTES
from weighgate.wire.settings import LineSettings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.interfaces import Clock, Line
    from weighgate.polling.pump import Pump
    from weighgate.serve.slave import Slave
    from weighgate.shapes import RtuConfig

_BROADCAST = const(0)
_MIRRORED = (WRITE_COIL, WRITE_REGISTER, DIAGNOSTICS)
_READ_BYTES = const(8)
_SHORTEST_BYTES = const(4)
_IDENTIFY_BYTES = const(7)  # the shortest request that we serve
_AFTER_POLL_US = const(1000)  # a field port's next request may go first, within our t3.5
_FIFO_BYTES = const(16)  # that a UART surely sends by itself
_LONGEST_HOLD_US = const(300_000)  # at 9600 baud. At less, a full FIFO outlasts an erase
_LONG_REPLY_US = const(10_000)
_LATEST_ECHO_US = const(20_000)
_CODE_LOOK_US = const(5000)
_CODE_PATIENCE_US = const(400_000)  # then it gets "busy", before its master gives up
_NOTIFIED_LOOK_US = const(50_000)  # only in case a notice from the line was lost


class RtuSlave:
    name = "modbus-rtu"
    echo_seen: "bool | None" = None
    wants_rest = False
    _wants_writes = True  # the code for those too: a read need not wait for it
    _flash_writes = 0  # under way
    other_address = 0  # of the last sound frame that was not for us

    @dropped_after_start
    def __init__(
        self,
        config: "RtuConfig",
        echo: bool,
        line: "Line",
        slave: "Slave",
        clock: "Clock",
        pump: "Pump",
    ) -> None:
        self.line = line
        self.bare = False
        self.requests = 0
        self.progressed = False
        self._address = slave.reply[0] = config["address"]
        self.echo = echo  # as configured
        self._is_sure = echo  # whether the line echoes
        self._echo_us = max(line.latency_us, _LATEST_ECHO_US)
        self._slave = slave
        self._any = line.any
        self._ticks_us = clock.ticks_us
        self._sleep_us = clock.sleep_us
        self._pump = pump
        self._settings = LineSettings(config["baud"], config["format"])
        self._heard = bytearray(2 * MAX_FRAME_BYTES)
        self._heard_us = self._noticed_us = self._sent_until_us = clock.ticks_us()
        self.restart()
        line.configure(self._settings)
        pump.on_long_step = self._on_long_step
        notified = line.notify(self._on_idle_line)
        self._look_us = _NOTIFIED_LOOK_US if notified else self._settings.t35_us // 2

    def restart(self) -> None:
        self._pump.plc_waits = self._any
        self._end = self._noticed_bytes = 0
        self._burst_at = 0  # where the bytes since the last silence begin
        self._reply_bytes = 0  # of a reply that is ready and waits for the silence
        self._sent_bytes = 0  # of a reply whose echo may yet come

    def load_rest(self) -> None:
        """Not from the wire's context. After a MemoryError it may be called again."""
        slave = self._slave
        slave.functions = load("weighgate.serve.functions")
        if slave.commands and self._wants_writes:
            slave.commands.load_writes()
        slave.image.load_blocks()
        self.bare = self.wants_rest = False

    def _on_idle_line(self, line: object) -> None:
        if not self._pump.started:
            return  # tares and doubts are not back yet
        count = self.line.any()
        if count != self._noticed_bytes:  # the silence runs from here, however late the step
            self._noticed_bytes, self._noticed_us = count, self._ticks_us()
        self._pump.make_due(self)  # not `wake`, which takes one more call of the stack
        self._pump.run()

    def _on_long_step(self) -> None:
        count = self.line.any()
        if count > self._noticed_bytes:
            self._noticed_bytes, self._noticed_us = count, self._ticks_us()
            self._pump.make_due(self, _AFTER_POLL_US)
        elif self._reply_bytes and not count:
            self._answer()

    def step(self) -> int:
        self.progressed = True
        now_us = self._ticks_us()
        count = self.line.any()
        if count:
            self._heard_us = self._noticed_us if count == self._noticed_bytes else self._ticks_us()
            self._take(min(count, MAX_FRAME_BYTES))
            if self._ends_with_read():
                # A read changes nothing, so its reply can be made while the silence runs.
                self._prepare(self._end - _READ_BYTES)
                return self._answer()
            if self._end - self._burst_at < _READ_BYTES:
                return self._rest_of_request_us()
        elif self._reply_bytes:
            due_us = self._answer()
            if self._pump.has_garbage and ticks_diff(due_us, now_us) > _LONG_REPLY_US:
                self._pump.has_garbage = False
                self._pump.collect()  # the UART sends by itself, and the master can only listen
            return due_us
        elif self._burst_at == self._end:
            return self._idle(now_us)
        elif ticks_diff(now_us, self._heard_us) >= self._settings.t35_us:
            if not self._serve_other_request():
                return ticks_add(now_us, _CODE_LOOK_US)
            if self._reply_bytes:
                return self._answer()
            self._burst_at = self._end  # kept: an adapter may have split one request by a pause
            return ticks_add(self._ticks_us(), self._look_us)
        return ticks_add(self._heard_us, self._settings.t35_us)

    def _rest_of_request_us(self) -> int:
        missing_us = (_READ_BYTES - self._end + self._burst_at) * self._settings.char_us
        return ticks_add(self._heard_us, min(missing_us, self._settings.t35_us))

    def _idle(self, now_us: int) -> int:
        self._pump.plc_waits = self._any
        if self._sent_bytes and ticks_diff(now_us, self._sent_until_us) > self._echo_us:
            self._miss_echo()
        elif self._sent_bytes:
            return ticks_add(now_us, min(self._look_us, self._echo_us))
        return ticks_add(now_us, self._look_us)

    def _take(self, count: int) -> None:
        count = self.line.readinto(CHUNK, count)
        self._noticed_bytes = 0
        surplus = self._end - MAX_FRAME_BYTES
        if surplus > 0:
            copy_bytes(self._heard, 0, self._heard, surplus, MAX_FRAME_BYTES)
            self._end = MAX_FRAME_BYTES
            self._burst_at = max(self._burst_at - surplus, 0)
        copy_bytes(self._heard, self._end, CHUNK, 0, count)
        self._end += count
        self._reply_bytes = 0
        if self._sent_bytes:
            self._drop_echo()

    def _drop_echo(self) -> None:
        same = common_prefix(self._heard, 0, min(self._end, self._sent_bytes), self._slave.reply)
        if same == self._sent_bytes:
            self._sent_bytes = 0
            if self._is_echo():
                self._end -= same
                self._burst_at = 0
                copy_bytes(self._heard, 0, self._heard, same, self._end)
        elif same < self._end:
            self._miss_echo()

    def _miss_echo(self) -> None:
        self._sent_bytes = 0
        if not self._is_sure:
            self._is_sure, self.echo_seen = True, False

    def _is_echo(self) -> bool:
        """Of a whole copy of the last reply."""
        if self._slave.reply[1] not in _MIRRORED or self._too_soon_for_a_request():
            self._is_sure = self.echo_seen = True
        elif self._is_sure:
            return self.echo or bool(self.echo_seen)
        elif self.echo_seen:
            self._refuse_as_busy(self._slave.reply[1])
        else:
            self.echo_seen = True
        return True

    def _refuse_as_busy(self, function: int) -> None:
        self._slave.reply[1] = function | EXCEPTION_FLAG
        self._slave.reply[2] = BUSY
        self._seal(3)

    def _too_soon_for_a_request(self) -> bool:
        earliest_us = self._settings.t35_us + _READ_BYTES * self._settings.char_us
        return (
            not self.line.latency_us
            and ticks_diff(self._heard_us, self._sent_until_us) < earliest_us
        )

    def _ends_with_read(self) -> bool:
        heard, start = self._heard, self._end - _READ_BYTES
        if start < 0 or heard[start] != self._address or not 0 < heard[start + 1] <= READ_INPUT:
            return False
        if self.bare and (heard[start + 1] < READ_HOLDING or heard[start + 2]):
            if not self._reads_table(start):  # a call, so only where the quick look leaves doubt
                return False
        return not self._sent_bytes and not crc16(heard, start, self._end)

    def _reads_table(self, start: int) -> bool:
        heard = self._heard
        if self._end - start != _READ_BYTES or not READ_HOLDING <= heard[start + 1] <= READ_INPUT:
            return False
        return (heard[start + 2] << 8) + heard[start + 3] + heard[start + 5] <= TABLE_END

    def _prepare(self, start: int) -> None:
        self._seal(self._slave.respond(self._heard, start + 1, self._end - 2))

    def _seal(self, end: int) -> None:
        reply = self._slave.reply
        crc = crc16(reply, 0, end)
        reply[end] = crc & 0xFF
        reply[end + 1] = crc >> 8
        self._reply_bytes = end + 2
        self._pump.plc_waits = self._ticks_us  # as good as always true, and quick

    def _answer(self) -> int:
        wait_us = self._settings.t35_us - ticks_diff(self._ticks_us(), self._heard_us)
        if wait_us > SEND_LEAD_US:
            return ticks_add(self._heard_us, self._settings.t35_us - SEND_LEAD_US)
        if wait_us > 0:
            self._sleep_us(wait_us)
        if self.line.any():
            return self._ticks_us()
        count = self._reply_bytes
        self.line.write(self._slave.reply, count)
        self._sent_until_us = ticks_add(self._ticks_us(), count * self._settings.char_us)
        self.requests += 1
        self.restart()
        self._sent_bytes = count
        if self._flash_writes:
            self.guard_replies(0)
        return ticks_add(self._sent_until_us, self._settings.char_us)

    def guard_replies(self, change: int) -> None:
        """An erase would tear a long reply, so writes to the flash wait for the end of one."""
        self._flash_writes += change
        if self._flash_writes and self._sent_bytes:
            left_us = ticks_diff(self._sent_until_us, self._ticks_us())
            left_us -= _FIFO_BYTES * self._settings.char_us
            if 0 < left_us <= _LONGEST_HOLD_US:
                self._sleep_us(left_us)

    def _serve_other_request(self) -> bool:
        """False while it waits for `load_rest`."""
        heard, start = self._heard, self._burst_at
        if self._end - start >= _SHORTEST_BYTES and not crc16(heard, start, self._end):
            # One whole frame, so we can answer even a function whose length we do not know.
            if heard[start] not in (self._address, _BROADCAST):
                self.other_address, start = heard[start], -1
            elif heard[start + 1] & EXCEPTION_FLAG:
                start = -1
            while start >= 0 and not heard[self._end - 1] and self._surplus(start, self._end) > 0:
                self._end -= 1  # a zero after a frame leaves its CRC sound
        else:
            start = self._find_request(self._end)
            if start < 0:
                # A driver that lets go of the line can leave a stray byte.
                start = self._find_request(self._end - 1)
                if start < 0:
                    return True
                self._end -= 1
        if start < 0 or self._sent_bytes:
            pass
        elif self._reads_table(start) if self.bare else not self._lacks_writes(heard[start + 1]):
            self._prepare(start)
        else:
            self.wants_rest, self._wants_writes = True, heard[start + 1] > READ_INPUT
            if ticks_diff(self._ticks_us(), self._heard_us) < _CODE_PATIENCE_US:
                return False
            self._refuse_as_busy(heard[start + 1])
        if start < 0 or heard[start] == _BROADCAST:
            self._reply_bytes = 0
        self._end = self._burst_at = 0
        return True

    def _lacks_writes(self, function: int) -> object:
        commands = self._slave.commands
        return function > READ_INPUT and commands and not commands.writes

    def _surplus(self, start: int, end: int) -> int:
        """Bytes beyond the length that a frame's header gives; negative if it gives none."""
        wanted = request_bytes(self._heard, start + 1, end - 2)
        return end - start - 3 - wanted if wanted else -1

    def _find_request(self, end: int) -> int:
        """Where a request for us begins that runs exactly to `end`, or -1."""
        heard, last = self._heard, end - _IDENTIFY_BYTES
        start = find_byte(heard, 0, last + 1, self._address)
        while start <= last:
            if not self._surplus(start, end) and not crc16(heard, start, end):
                return start
            start = find_byte(heard, start + 1, last + 1, self._address)
        return -1
