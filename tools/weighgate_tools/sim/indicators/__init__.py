"""Weight indicators, written from the descriptions of their formats."""

from weighgate_tools.sim.cell import Cell
from weighgate_tools.sim.indicators import formats
from weighgate_tools.sim.module import Module

PROTOCOLS = (
    "toledo",
    "yaohua-a9",
    "yaohua-a12",
    "yaohua-reversed",
    "yaohua-forward",
    "ad",
    "mt-sics",
)

_ZERO_RANGE_PERCENT = 10


class Simulator(Module):
    """The attributes are what real senders vary."""

    model = "indicator"
    speaks_first = True
    every_us = 100_000
    tare = 0
    unit = "kg"
    padding = "0"
    ending = b"\r\n"
    has_checksum = True
    has_parity_in_bit_7 = False
    # Of Toledo and the "=" frames, "short"; of A&D, "balance", "cas", "dini"; of MT-SICS, "level 0"
    dialect = ""
    is_busy = False  # then MT-SICS does not zero

    def __init__(self, protocol: "str | None" = None) -> None:
        super().__init__(protocol or PROTOCOLS[0], 0, 9600, "8N1", [Cell(50000)])
        self.frames_sent = 0
        self.restart()

    def restart(self) -> None:
        self.stream_due_us = None if self.protocol == "mt-sics" else self.now_us + 1000

    def unprompted(self, now_us: int) -> "list[bytes]":
        if self.stream_due_us is None or now_us < self.stream_due_us:
            return []
        self.advance(now_us)
        self.stream_due_us = max(self.stream_due_us, now_us - self.every_us // 2) + self.every_us
        self.frames_sent += 1
        frame = self.frame()
        return [frame] if frame else []

    def frame(self) -> bytes:
        """Nothing, where its format has no way to say that there is no weight."""
        return self._on_the_wire(formats.WRITERS[self.protocol](self))

    def _on_the_wire(self, data: bytes) -> bytes:
        if not self.has_parity_in_bit_7:
            return data
        return bytes([byte & 0x7F | bin(byte & 0x7F).count("1") % 2 << 7 for byte in data])

    def _may_be_ours(self, first_byte: int) -> bool:
        return True

    def _answer(self, frame: bytes, line_known: bool) -> "bytes | None":
        self.requests += 1
        is_zero = frame.strip() == b"Z" and self.protocol in ("toledo", "mt-sics")
        if is_zero and self.is_busy and self.protocol == "mt-sics":
            return self._on_the_wire(b"Z I" + self.ending)
        zeroed = is_zero and self.cell().stable and self.cell().zero(_ZERO_RANGE_PERCENT)
        if self.protocol != "mt-sics":
            return None
        reply = ("Z A" if zeroed else "Z +") if is_zero else formats.sics(self, frame.strip())
        return self._on_the_wire(reply.encode() + self.ending)
