"""The GM7701: the state behind its three protocols, and its start-up."""

from weighgate_tools.sim import modbus, timing
from weighgate_tools.sim.cell import Cell
from weighgate_tools.sim.gm7701 import sp1 as gm7701_sp1
from weighgate_tools.sim.gm7701.registers import Gm7701Registers
from weighgate_tools.sim.gm7701.uset import UsetExchange
from weighgate_tools.sim.modbus import require
from weighgate_tools.sim.module import Module

# GM-SP1 code: (allowed values, factory value)
_PARAMETERS = {
    "FL": (range(10), 4),
    "MR": (range(1, 10), 1),
    "MT": (range(1, 11), 5),
    "TR": (range(10), 1),
    "TT": ((5, 10, 15, 20), 10),
    "ZR": (range(1, 100), 20),
    "UN": (range(4), 0),
    "PT": (range(5), 0),
}
_DIVISIONS = (1, 2, 5, 10, 20, 50)
_MOST_DIVISIONS = 50000
_ZERO_SIGNALS = (200, 80000)  # 0.02 to 8 mV
_GAP_CHARS = 4

# Refusals, as Modbus exception codes; GM-SP1 has its own numbers for them.
_BAD_VALUE = 3
_CANNOT_NOW = 7
_BAD_CHECKSUM = 8


class Gm7701(Module):
    model = "gm7701"
    startup_us = 2_000_000

    def __init__(self, protocol: "str | None" = None) -> None:
        format = "8E1" if protocol == "modbus-rtu" else "7E1"
        super().__init__(protocol or "gm-sp1", 1, 38400, format, [Cell(10000)])
        self.low_byte_first = False
        # The manual does not say what that mode does to bytes ABCD: "CDAB", "BADC" or "DCBA".
        self.low_byte_order = "CDAB"
        self.swaps_single_registers = True  # in the two orders that swap bytes
        self.swaps_order_mark = True  # registers 4 and 5 follow the mode
        self.reset_resets_line = False
        self.uset = UsetExchange()
        self._registers = Gm7701Registers(self)
        self.restore_factory_settings()

    def restore_factory_settings(self) -> None:
        if self.reset_resets_line:
            self.protocol, self.low_byte_first = "gm-sp1", False
            self.install(1, 38400, "7E1")
        self.cells[0].restore_factory_settings()
        self._parameters = {code: row[1] for code, row in _PARAMETERS.items()}

    def power_on(self, now_us: int) -> None:
        if self.uset.settings:
            self.protocol, address, baud, format, self.low_byte_first = self.uset.settings
            self.install(address, baud, format)
        self.uset.begin(now_us)
        super().power_on(now_us)

    def restart(self) -> None:
        super().restart()
        self.cells[0].zero_shift = 0

    def starting(self, channel: int = 1) -> bool:
        return super().starting(channel) or self.uset.is_open(self.now_us)

    def _may_be_ours(self, first_byte: int) -> bool:
        return first_byte in (self.address, 0, 0x02, 0x3A)  # STX and the colon

    def _listens_at(self) -> "tuple[int, str]":
        return (38400, "7E1") if self.uset.is_open(self.now_us) else (self.baud, self.format)

    def _least_gap_us(self, bits: int) -> int:
        if self.protocol != "modbus-rtu":
            return 0
        return max(super()._least_gap_us(bits), timing.wire_us(_GAP_CHARS, self.baud, bits))

    def _answer(self, frame: bytes, line_known: bool) -> "bytes | None":
        if self.uset.is_open(self.now_us):
            if not (gm7701_sp1.is_for(0, frame) or gm7701_sp1.is_for(self.address, frame)):
                return None
            self.requests += 1
            return self.uset.answer(frame, self.now_us)
        if self.starting():
            return None
        if self.protocol == "modbus-rtu":
            return self._answer_rtu(frame, line_known)
        if self.protocol == "modbus-ascii":
            return self._answer_ascii(frame)
        if not gm7701_sp1.is_for(self.address, frame):
            return None
        self.requests += 1
        return gm7701_sp1.answer(self, frame)

    def _answer_rtu(self, frame: bytes, line_known: bool) -> "bytes | None":
        if modbus.is_rtu_request_for(self.address, frame):
            self.requests += 1
            return modbus.rtu_reply(self._registers, frame)
        if frame[0] != self.address or len(frame) < 4:
            return None
        # On a line of unknown format, another protocol's frame may only seem to be ours.
        if not line_known and frame[1] not in self._registers.functions:
            return None
        return modbus.rtu_frame(frame[:1] + self._registers.exception(frame[1], _BAD_CHECKSUM))

    def _answer_ascii(self, frame: bytes) -> "bytes | None":
        content = modbus.ascii_content(frame)
        if content is None or content[0] not in (self.address, modbus.BROADCAST):
            return None
        if sum(content) & 0xFF:
            reply = self._registers.exception(content[1], _BAD_CHECKSUM)
        else:
            self.requests += 1
            reply = self._registers.serve(content[1:-1])
        return None if content[0] == modbus.BROADCAST else modbus.ascii_frame(content[:1] + reply)

    def status(self, largest_weight: int) -> int:
        """Bits 0 to 4: stable, overflow, at zero, negative, converter fault."""
        cell = self.cells[0]
        gross = cell.gross()
        overflow = cell.overloaded() or abs(gross) > largest_weight
        if cell.capacity_is_set and -gross > cell.capacity + 9 * cell.division:
            overflow = True
        fault = cell.condition == "fault"
        return cell.stable | overflow << 1 | cell.at_zero() << 2 | (gross < 0) << 3 | fault << 4

    def parameter(self, code: str) -> int:
        return self.cells[0].decimals if code == "PT" else self._parameters[code]

    def set_parameter(self, code: str, value: int) -> None:
        require(value in _PARAMETERS[code][0], _BAD_VALUE)
        self._parameters[code] = value
        if code == "PT":
            self.cells[0].decimals = value

    def set_range(self, division: int, capacity: int) -> None:
        require(division in _DIVISIONS and 0 < capacity <= division * _MOST_DIVISIONS, _BAD_VALUE)
        self.cells[0].division = division
        self.set_capacity(capacity)

    def zero(self) -> None:
        self._require_steady()
        require(self.cells[0].zero(self._parameters["ZR"]), _CANNOT_NOW)

    def calibrate_zero(self) -> None:
        self._require_steady()
        self.cells[0].calibrate_zero(self.cells[0].signal())

    def calibrate_span(self, counts: int) -> None:
        require(counts > 0, _BAD_VALUE)
        self._require_steady()
        signal = self.cells[0].signal_above_zero()
        require(signal > 0, _CANNOT_NOW)
        self.cells[0].calibrate_span(signal, counts)

    def enter_zero(self, signal: int) -> None:
        require(_ZERO_SIGNALS[0] <= signal <= _ZERO_SIGNALS[1], _BAD_VALUE)
        self.cells[0].calibrate_zero(signal)

    def enter_span(self, signal: int, counts: int) -> None:
        require(signal > 0 and counts > 0, _BAD_VALUE)
        self.cells[0].calibrate_span(signal, counts)

    def _require_steady(self) -> None:
        require(self.cells[0].stable and self.cells[0].condition == "ok", _CANNOT_NOW)


Simulator = Gm7701
PROTOCOLS = ("gm-sp1", "modbus-rtu", "modbus-ascii")
