"""What every simulated module has: power, line settings, channels and a test's handles."""

from weighgate_tools.sim import timing
from weighgate_tools.sim.cell import CONDITIONS, EMPTY_SIGNAL, SIGNAL_PER_COUNT, Cell


class Module:
    model = ""
    startup_us = 0
    speaks_first = False  # it streams whenever it has power
    min_request_interval_us = 0

    def __init__(
        self, protocol: str, address: int, baud: int, format: str, cells: "list[Cell]"
    ) -> None:
        self.protocol = protocol
        self.address = address
        self.baud = baud
        self.format = format
        self.cells = cells
        self.powered = True
        self.now_us = 0
        self.started_at_us: "int | None" = None  # when start-up will end; None once it has
        self.stream_due_us: "int | None" = None

        self.reply_delay_us: "int | None" = None
        # Off, so that a load outlasts a power cut unless a test asks for the real behaviour.
        self.power_on_zero = False

        self.requests = 0
        self.breaches = 0
        self.last_breach = ""
        self.wire_busy_until_us: "int | None" = None
        self._request_start_us: "int | None" = None

    def install(self, address: int, baud: int, format: str) -> None:
        """Set the line settings in use, and the stored ones with them."""
        self.address = address
        self.baud = baud
        self.format = format

    def cell(self, channel: int = 1) -> Cell:
        if not 1 <= channel <= len(self.cells):
            raise ValueError("%s has no channel %r" % (self.model, channel))
        return self.cells[channel - 1]

    def set_load(self, counts: int, channel: int = 1, stable: bool = True) -> None:
        """What lies on the scale, in counts at the factory's calibration."""
        cell = self.cell(channel)
        cell.load = counts
        cell.stable = stable

    def set_decimals(self, decimals: int, channel: int = 1) -> None:
        self.cell(channel).decimals = decimals

    def set_capacity(self, counts: int, channel: int = 1) -> None:
        self.cell(channel).set_capacity(counts)

    def set_condition(self, condition: str, channel: int = 1) -> None:
        if condition not in CONDITIONS:
            raise ValueError("condition %r is not one of %s" % (condition, ", ".join(CONDITIONS)))
        self.cell(channel).condition = condition

    def miscalibrate(self, zero_counts: int = 0, span_percent: int = 100, channel: int = 1) -> None:
        """From now on it reads (load + zero_counts) * span_percent / 100."""
        cell = self.cell(channel)
        cell.calibrate_zero(EMPTY_SIGNAL - zero_counts * SIGNAL_PER_COUNT)
        cell.calibrate_span(10000 * SIGNAL_PER_COUNT, 100 * span_percent)

    def held(self, channel: int = 1) -> int:
        """The gross counts that it would report now, if it reported a weight."""
        return self.cell(channel).gross()

    def starting(self, channel: int = 1) -> bool:
        return self.started_at_us is not None or self.cells[channel - 1].condition == "starting"

    def power_off(self) -> None:
        self.powered = False
        self.stream_due_us = None

    def power_on(self, now_us: int) -> None:
        self.powered = True
        self.now_us = now_us
        self.restart()

    def restart(self) -> None:
        self.started_at_us = self.now_us + self.startup_us
        self.stream_due_us = None

    def advance(self, now_us: int) -> None:
        """Let time pass. `hear` does this by itself."""
        self.now_us = now_us
        if self.started_at_us is not None and self.powered and now_us >= self.started_at_us:
            self.started_at_us = None
            self._finish_startup()

    def hear(
        self, frame: bytes, baud: "int | None", format: "str | None", now_us: int
    ) -> "tuple[int, bytes] | None":
        """Take one whole frame that ended at `now_us`; give (delay_us, reply) or None.

        A `baud` or `format` of None is not known, and matches. The reply goes out at the
        request's line settings.
        """
        if not self.powered or not frame:
            return None
        if not self._may_be_ours(frame[0]):
            self.wire_busy_until_us = now_us
            return None
        self.advance(now_us)
        own_baud, own_format = self._listens_at()
        if baud not in (None, own_baud) or format not in (None, own_format):
            return None
        bits = timing.char_bits(own_format)
        # Before the request is carried out: a change of settings does not touch its own reply.
        delay_us = self.reply_delay_us
        if delay_us is None:
            delay_us = self._usual_delay_us(frame, own_baud, bits)
        least_gap_us = self._least_gap_us(bits)
        requests = self.requests
        reply = self._answer(bytes(frame), format is not None)
        if self.requests != requests:
            start_us = now_us - timing.wire_us(len(frame), own_baud, bits)
            # A line of unknown format is a pseudo-terminal, where bytes take no time.
            self._check_pace(start_us, least_gap_us if format else None)
        self.wire_busy_until_us = now_us
        if reply is None:
            return None
        self.wire_busy_until_us += delay_us + timing.wire_us(len(reply), own_baud, bits)
        return delay_us, reply

    def unprompted(self, now_us: int) -> "list[bytes]":
        """The frames that it sends by itself, if one is due (`stream_due_us`)."""
        return []

    def _check_pace(self, start_us: int, least_gap_us: "int | None") -> None:
        previous_us, self._request_start_us = self._request_start_us, start_us
        if previous_us is not None and 0 <= start_us - previous_us < self.min_request_interval_us:
            self._breach("a request %d us after the one before" % (start_us - previous_us))
        if least_gap_us is not None and self.wire_busy_until_us is not None:
            gap_us = start_us - self.wire_busy_until_us
            if gap_us < least_gap_us:
                self._breach("a gap of %d us before a request" % gap_us)

    def _breach(self, text: str) -> None:
        self.breaches += 1
        self.last_breach = text

    def _may_be_ours(self, first_byte: int) -> bool:
        return first_byte == self.address or first_byte == 0

    def _listens_at(self) -> "tuple[int, str]":
        return self.baud, self.format

    def _least_gap_us(self, bits: int) -> int:
        return timing.t35_us(self.baud, bits) if self.protocol == "modbus-rtu" else 0

    def _usual_delay_us(self, frame: bytes, baud: int, bits: int) -> int:
        return timing.t35_us(baud, bits)

    def _finish_startup(self) -> None:
        """Zero at power-on, where the family does."""

    def _answer(self, frame: bytes, line_known: bool) -> "bytes | None":
        """Carry out a frame, and count it in `requests` if it was for this module."""
        raise NotImplementedError
