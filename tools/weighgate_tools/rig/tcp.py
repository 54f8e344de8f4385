"""As much TCP as a test needs to talk to the board: one burst in flight, sent until taken."""

from collections.abc import Callable

from rp2040py.external.cyw43.net import TCP_ACK, TCP_FIN, TCP_RST, TCP_SYN, TcpSegment

from weighgate_tools.rig.chip import Chip

_SEGMENT_BYTES = 536  # what every host must take
_RESEND_NS = 500_000_000
_SEQUENCE_MASK = 0xFFFFFFFF


class Connection:
    def __init__(self, chip: Chip, transmit: Callable[[int, int, int, bytes], None]) -> None:
        self.received = bytearray()
        self.closed = False  # by the board
        self.on_data: Callable[[], None] = lambda: None
        # The board acknowledges a lone segment only after 250 ms, so an upload needs more.
        self.segments_a_burst = 1
        self._window_bytes = 0
        self._transmit = transmit
        self._resend_alarm = chip.clock.create_alarm(self._send_in_flight)
        self._unsent = bytearray()
        self._closing = False
        self._sequence = 0
        self._expected: int | None = None
        self._in_flight: tuple[int, bytes] | None = None  # flags and data

    def open(self) -> None:
        self._launch(TCP_SYN, b"")

    def send(self, data: bytes) -> None:
        self._unsent += data
        self._send_next()

    def close(self) -> None:
        self._closing = True
        self._send_next()

    def take(self, segment: TcpSegment) -> None:
        if segment.flags & TCP_RST:
            self.closed = True
            self._resend_alarm.cancel()
            return
        self._window_bytes = segment.window
        if segment.flags & TCP_SYN and self._expected is None:
            self._expected = (segment.seq + 1) & _SEQUENCE_MASK
            if not segment.flags & TCP_ACK:
                self._launch(TCP_SYN, b"")
                return
        if self._in_flight:
            flags, data = self._in_flight
            if segment.ack == self._sequence + len(data) + bool(flags):
                self._sequence, self._in_flight = segment.ack, None
        finished = bool(segment.flags & TCP_FIN)
        if segment.seq == self._expected:
            self._expected = (segment.seq + len(segment.payload) + finished) & _SEQUENCE_MASK
            self.received += segment.payload
            self.closed |= finished
        if self._expected is not None and (segment.payload or segment.flags & (TCP_SYN | TCP_FIN)):
            self._transmit(self._sequence, self._expected, TCP_ACK, b"")
        if segment.payload:
            self.on_data()
        self._send_next()

    def _send_next(self) -> None:
        if self._in_flight or self._expected is None:
            return
        if self._unsent:
            count = self.segments_a_burst * _SEGMENT_BYTES
            if self.segments_a_burst == 1 or self._window_bytes >= min(count, len(self._unsent)):
                self._launch(0, bytes(self._unsent[:count]))
                del self._unsent[:count]
        elif self._closing:
            self._closing = False
            self._launch(TCP_FIN, b"")

    def _launch(self, flags: int, data: bytes) -> None:
        self._in_flight = (flags, data)
        self._send_in_flight()

    def _send_in_flight(self) -> None:
        if self._in_flight:
            flags, data = self._in_flight
            if self._expected is not None:
                flags |= TCP_ACK
            for at in range(0, len(data) or 1, _SEGMENT_BYTES):
                piece = data[at : at + _SEGMENT_BYTES]
                self._transmit(self._sequence + at, self._expected or 0, flags, piece)
            if not self.closed:
                self._resend_alarm.schedule(_RESEND_NS)
