"""The three steps by which a GM7701 takes new line settings, just after power-up."""

from weighgate_tools.sim.gm7701 import sp1 as gm7701_sp1
from weighgate_tools.sim.gm7701.sp1 import BAD_CHECKSUM, BAD_DATA, BAD_OPERATION, numbers
from weighgate_tools.sim.modbus import Refused, require

_FIRST_STEP_WITHIN_US = 1_000_000
_SECOND_STEP_WITHIN_US = 3_000_000
_BAUDS = (19200, 38400, 57600, 115200)
_PROTOCOLS = (
    ("modbus-rtu", ("8E1", "8O1", "8N1", "8N2")),
    ("modbus-ascii", ("7E1", "7O1", "7N2")),
    ("gm-sp1", ("7E1", "7O1", "7N2", "8N1")),
)


class UsetExchange:
    def __init__(self) -> None:
        self.step = 0  # the one that it waits for
        # For the next power-up: protocol, address, baud, format, low byte first.
        self.settings: "tuple[str, int, int, str, bool] | None" = None
        self._deadline_us = 0

    def begin(self, now_us: int) -> None:
        self.step = 1
        self.settings = None
        self._deadline_us = now_us + _FIRST_STEP_WITHIN_US

    def is_open(self, now_us: int) -> bool:
        """Only a power cut ends step 3."""
        return self.step == 3 or (self.step > 0 and now_us <= self._deadline_us)

    def answer(self, request: bytes, now_us: int) -> bytes:
        head = ("00USET%d" % self.step).encode()
        try:
            require(gm7701_sp1.is_frame(request), BAD_CHECKSUM)
            require(request[1:8] == head, BAD_OPERATION)
            if self.step == 3:
                self._take_settings(request[8:-4])
            else:
                numbers(request[8:-4])
                self.step += 1
                self._deadline_us = now_us + _SECOND_STEP_WITHIN_US
        except Refused as refusal:
            return gm7701_sp1.frame(head + bytes([ord("E"), refusal.code]))
        return gm7701_sp1.frame(head + b"OK")

    def _take_settings(self, data: bytes) -> None:
        address, baud, mode, format, low_first = numbers(data, 2, 1, 1, 1, 1)
        require(address and baud < len(_BAUDS) and mode < len(_PROTOCOLS), BAD_DATA)
        protocol, formats = _PROTOCOLS[mode]
        require(format < len(formats) and low_first <= 1, BAD_DATA)
        self.settings = (protocol, address, _BAUDS[baud], formats[format], bool(low_first))
