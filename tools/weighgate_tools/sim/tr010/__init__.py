"""The EH-TR010: a Modbus RTU module with its own tare, hold, totals and I/O line."""

from weighgate_tools.sim import modbus
from weighgate_tools.sim.cell import SIGNAL_PER_COUNT, Cell, divide_rounded
from weighgate_tools.sim.modbus import require
from weighgate_tools.sim.module import Module
from weighgate_tools.sim.tr010.commands import NOT_ALLOWED, NOT_STABLE, CommandArea
from weighgate_tools.sim.tr010.registers import DIVISIONS, Tr010Registers

_BAUDS = (600, 1200, 2400, 4800, 9600, 14400, 19200, 28800, 38400, 57600, 76800, 96000, 115200)
_FAST_BAUDS = (160000, 200000, 250000)
_FORMATS = ("8N2", "8O1", "8E1", "8S1", "8N1")
_PROTOCOLS = ("modbus-rtu", "undocumented 1", "undocumented 2")
_MILLION = 1_000_000
_MAKER_GRAVITY = 9_794_000

# What each of the three rate groups holds besides the channel's range and calibration.
_GROUP_SETTINGS = {
    "unit": 0,
    "filter_mode": 0,
    "filter": 3,
    "stable_range": 3,
    "power_on_zero_range": 20,
    "zero_range": 4,
    "tracking_mode": 0,
    "tracking_range": 0,
    "tracking_speed": 1,
    "compensation": 0,
    "gravity": _MAKER_GRAVITY,
    "switch_point_1": 0,
    "switch_point_2": 0,
}
_GROUP_CELL_FIELDS = "decimals division capacity zero_signal span_signal span_counts".split()


class Tr010(Module):
    model = "tr010"
    startup_us = 2_000_000
    maker_gravity = _MAKER_GRAVITY

    def __init__(self, protocol: "str | None" = None) -> None:
        super().__init__("modbus-rtu", 1, 9600, "8N2", [Cell(100000)])
        self.identity = "EH-TR010 simulator"
        self.half_degrees_celsius = 47
        self.zero_calibration_moves_reading = True  # False: not until the span is calibrated
        self.input_closed = False
        self.output_closed = False
        self.tare = 0
        self.hold: "tuple[int, int] | None" = None  # gross and net
        self.total = self.total_count = 0
        self.group = 0
        self.settings = {"mode": 0, "baud": 4, "parity": 0, "address": 1, "reply_delay_ms": 0}
        self.settings.update(_GROUP_SETTINGS)
        self.commands = CommandArea(self)
        self._registers = Tr010Registers(self)
        self._groups = [self._current_group() for _ in range(3)]
        self._kept_zero_shift = 0

    def install(self, address: int, baud: int, format: str) -> None:
        super().install(address, baud, format)
        self.settings["address"] = address
        self.settings["baud"] = (_BAUDS + _FAST_BAUDS).index(baud)
        self.settings["parity"] = _FORMATS.index(format)

    def set_unit(self, code: int) -> None:
        """0 to 8: kg g t lb N kN mL L kL."""
        self.settings["unit"] = code

    def restart(self) -> None:
        super().restart()
        settings = self.settings
        self.protocol = _PROTOCOLS[settings["mode"]]
        baud = (_BAUDS + _FAST_BAUDS)[settings["baud"]]
        self.install(settings["address"], baud, _FORMATS[settings["parity"]])
        self.tare = 0
        self.hold = None
        self.output_closed = False
        self.cells[0].zero_shift = self._kept_zero_shift
        self.commands.clear()

    def _finish_startup(self) -> None:
        if self.power_on_zero:
            self.cells[0].zero_at_power_on(self.settings["power_on_zero_range"])

    def _answer(self, frame: bytes, line_known: bool) -> "bytes | None":
        if self.protocol != "modbus-rtu" or not modbus.is_rtu_request_for(self.address, frame):
            return None
        self.requests += 1
        return modbus.rtu_reply(self._registers, frame)

    def advance(self, now_us: int) -> None:
        super().advance(now_us)
        self.commands.advance(now_us)

    def _usual_delay_us(self, frame: bytes, baud: int, bits: int) -> int:
        return super()._usual_delay_us(frame, baud, bits) + 1000 * self.settings["reply_delay_ms"]

    def division(self) -> int:
        """One step finer below the first switch point, one coarser from the second."""
        cell = self.cells[0]
        lower, upper = self.settings["switch_point_1"], self.settings["switch_point_2"]
        index = DIVISIONS.index(cell.division)
        if lower and cell.gross() < lower:
            index = max(index - 1, 0)
        elif upper and cell.gross() >= upper:
            index = min(index + 1, len(DIVISIONS) - 1)
        return DIVISIONS[index]

    def held(self, channel: int = 1) -> int:
        return self.cell(channel).gross(self.division())

    def require_weight(self, stable: bool) -> None:
        cell = self.cells[0]
        require(not self.starting() and cell.condition != "fault", NOT_ALLOWED)
        require(cell.stable or not stable, NOT_STABLE)

    def zero(self, stable: bool, keep: bool) -> None:
        self.require_weight(stable)
        require(self.cells[0].zero(self.settings["zero_range"]), NOT_ALLOWED)
        if keep:
            self._kept_zero_shift = self.cells[0].zero_shift

    def take_tare(self, stable: bool) -> None:
        self.require_weight(stable)
        require(not self.cells[0].overloaded(), NOT_ALLOWED)
        self.tare = max(self.held(), 0)

    def set_hold(self, on: bool) -> None:
        self.hold = (self.hold or (self.held(), self.held() - self.tare)) if on else None

    def accumulate(self, stable: bool) -> None:
        self.require_weight(stable)
        require(self.held() > self.tare and not self.cells[0].overloaded(), NOT_ALLOWED)
        self.total += self.held() - self.tare
        self.total_count += 1

    def clear_totals(self) -> None:
        self.total = self.total_count = 0

    def factor(self) -> int:
        """The user's calibration factor, in millionths."""
        cell = self.cells[0]
        return divide_rounded(cell.span_counts * SIGNAL_PER_COUNT * _MILLION, cell.span_signal)

    def set_factor(self, millionths: int) -> None:
        self.cells[0].span_signal = SIGNAL_PER_COUNT * _MILLION
        self.cells[0].span_counts = millionths

    def correct_gravity(self, millionths: int) -> None:
        self.set_factor(divide_rounded(self.factor() * self.settings["gravity"], millionths))
        self.settings["gravity"] = millionths

    def calibrate_zero(self, signal: int) -> None:
        cell = self.cells[0]
        if self.zero_calibration_moves_reading:
            cell.calibrate_zero(signal)
            self._kept_zero_shift = 0
        else:
            moved, cell.zero_signal = signal - cell.zero_signal, signal
            cell.zero_shift -= moved
            cell.power_on_shift -= moved
            self._kept_zero_shift -= moved

    def calibrate_span(self, counts: int) -> None:
        """It takes whatever signal there is, even none."""
        cell = self.cells[0]
        cell.calibrate_span(max(cell.signal_above_zero(), 1), counts)
        self._kept_zero_shift = 0

    def switch_group(self, group: int, copy_current: bool) -> None:
        self._groups[self.group] = self._current_group()
        self.group = group
        if not copy_current:
            for name, value in self._groups[group].items():
                if name in _GROUP_SETTINGS:
                    self.settings[name] = value
                else:
                    setattr(self.cells[0], name, value)

    def initialise_group(self) -> None:
        self.settings.update(_GROUP_SETTINGS)
        self.cells[0].restore_factory_settings()
        self._kept_zero_shift = 0

    def _current_group(self) -> "dict[str, int]":
        group = {name: self.settings[name] for name in _GROUP_SETTINGS}
        group.update({name: getattr(self.cells[0], name) for name in _GROUP_CELL_FIELDS})
        return group


Simulator = Tr010
PROTOCOLS = ("modbus-rtu",)
