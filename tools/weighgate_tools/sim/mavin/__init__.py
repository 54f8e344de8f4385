"""The Mavin DNA1 load cell and DL101 converter: the state behind both of their protocols."""

from weighgate_tools.sim import modbus, timing
from weighgate_tools.sim.cell import Cell, divide_rounded
from weighgate_tools.sim.mavin import ascii as mavin_ascii
from weighgate_tools.sim.mavin.registers import MavinRegisters
from weighgate_tools.sim.module import Module

# name: (lowest code, highest code, factory code)
_CODES = {
    "rate": (1, 4, 2),
    "filter": (0, 40, 5),
    "decimals": (0, 3, 0),
    "division": (1, 8, 1),
    "power_on_zero_range": (0, 8, 5),
    "zero_range": (0, 7, 3),
    "zero_tracking": (0, 6, 1),
    "creep": (0, 10, 0),
    "reply_delay": (0, 79, 0),
}
_BAUDS = (2400, 4800, 9600, 19200, 38400, 57600, 115200)
_SAMPLES_PER_SECOND = (5, 10, 20, 40)
_DIVISIONS = (1, 2, 5, 10, 20, 50, 100, 200)
_POWER_ON_ZERO_PERCENT = (0, 1, 2, 5, 10, 20, 50, 100, None)
_ZERO_PERCENT = (0, 1, 2, 4, 10, 20, 50, 100)
_FACTORY_GRAVITY = 7887  # the decimals of 9.7887
_MODBUS_OFFSET = 0x80
_LARGEST_AD_CODE = 0x7FFFFF
_LEAST_SPAN_SIGNAL = 100
_LEAST_CAPACITY_DIVISIONS = 100

# Outcomes, as the ASCII protocol spells them.
_DONE = 0x41
_OUT_OF_ZERO_RANGE, _ZERO_UNSTABLE = 0x42, 0x43
_WRONG_DIRECTION, _NO_LOAD, _CALIBRATION_UNSTABLE = 0x42, 0x43, 0x44
_TOO_SMALL, _TOO_LARGE = 0x42, 0x43


class Mavin(Module):
    model = "mavin"
    startup_us = 3_000_000
    firmware_version = 0x4B  # any byte

    def __init__(self, protocol: "str | None" = None) -> None:
        super().__init__(protocol or "mavin-ascii", 0x11, 19200, "8N1", [Cell(100000)])
        self.locked = protocol is not None  # to `protocol`, until the next reset
        self.short_exceptions = False  # True: five bytes, as the Modbus standard has them
        self.refuses_silently = False  # True: Modbus acknowledges a zero or calibration that failed
        self._registers = MavinRegisters(self)
        self._streamed_command = 0
        self.restore_factory_settings()

    def restore_factory_settings(self) -> None:
        self.cells[0].restore_factory_settings()
        self._codes = {name: limits[2] for name, limits in _CODES.items()}
        self.vibration = 200
        self.origin_gravity = self.destination_gravity = _FACTORY_GRAVITY
        self._sample = (0, 1)  # pieces, and their weight
        self._last_stable = 0
        self.baud = 19200
        self.set_address(0x11)

    def set_load(self, counts: int, channel: int = 1, stable: bool = True) -> None:
        self.stable_weight()
        super().set_load(counts, channel, stable)

    def restart(self) -> None:
        super().restart()
        self.locked = False

    def _finish_startup(self) -> None:
        if self.power_on_zero:
            self.cells[0].zero_at_power_on(_POWER_ON_ZERO_PERCENT[self.code("power_on_zero_range")])

    def _may_be_ours(self, first_byte: int) -> bool:
        return first_byte & 0x7F in (self.address & 0x7F, 0, mavin_ascii.BROADCAST)

    def _answer(self, frame: bytes, line_known: bool) -> "bytes | None":
        if self.starting() or self.stream_due_us is not None:
            return None
        ascii_address = self.address & ~_MODBUS_OFFSET
        if mavin_ascii.is_request_for(ascii_address, frame):
            protocol = "mavin-ascii"
        elif modbus.is_rtu_request_for(ascii_address | _MODBUS_OFFSET, frame):
            protocol = "modbus-rtu"
        else:
            return None
        if self.locked and protocol != self.protocol:
            return None
        self.locked = True
        self.protocol = protocol
        self.set_address(ascii_address)
        self.requests += 1
        if protocol == "mavin-ascii":
            return mavin_ascii.answer(self, frame)
        return modbus.rtu_reply(self._registers, frame)

    def _usual_delay_us(self, frame: bytes, baud: int, bits: int) -> int:
        delay = self._codes["reply_delay"]
        if frame[0] < _MODBUS_OFFSET:
            return 100 * delay
        return timing.t35_us(min(baud, 19200) if delay else baud, bits)

    def stream(self, command: int) -> None:
        self._streamed_command = command
        self.stream_due_us = self.now_us + self._sample_period_us()

    def unprompted(self, now_us: int) -> "list[bytes]":
        if self.stream_due_us is None or now_us < self.stream_due_us:
            return []
        # Samples that nobody came for are gone: their weights are not known any more.
        period_us = self._sample_period_us()
        self.stream_due_us += ((now_us - self.stream_due_us) // period_us + 1) * period_us
        self.now_us = now_us
        if self.starting():
            return []
        return [mavin_ascii.measurement_frame(self, self._streamed_command)]

    def _sample_period_us(self) -> int:
        return 1_000_000 // _SAMPLES_PER_SECOND[self._codes["rate"] - 1]

    def overloaded(self) -> bool:
        # It has no flag for a fault: a broken bridge drives the converter to its limit.
        return self.cells[0].overloaded() or self.cells[0].condition == "fault"

    def stable_weight(self) -> int:
        if self.cells[0].stable:
            self._last_stable = self.held()
        return self._last_stable

    def ad_code(self, of_zero: bool = False) -> int:
        signal = self.cells[0].zero_signal if of_zero else self.cells[0].signal()
        return max(-_LARGEST_AD_CODE, min(signal, _LARGEST_AD_CODE))

    def pieces(self) -> int:
        pieces, weight = self._sample
        return divide_rounded(self.held() * pieces, weight)

    def code(self, name: str) -> int:
        return self.cells[0].decimals if name == "decimals" else self._codes[name]

    def set_code(self, name: str, code: int) -> bool:
        if not _CODES[name][0] <= code <= _CODES[name][1]:
            return False
        self._codes[name] = code
        if name == "decimals":
            self.cells[0].decimals = code
        elif name == "division":
            self.cells[0].division = _DIVISIONS[code - 1]
        return True

    def set_address(self, ascii_address: int) -> None:
        self.address = ascii_address | (_MODBUS_OFFSET if self.protocol == "modbus-rtu" else 0)

    def set_baud_code(self, code: int) -> bool:
        if not 1 <= code <= len(_BAUDS):
            return False
        self.baud = _BAUDS[code - 1]
        return True

    def set_vibration(self, counts: int, least_divisions: int) -> bool:
        cell = self.cells[0]
        if not least_divisions * cell.division <= counts <= 5 * cell.capacity:
            return False
        self.vibration = counts
        return True

    def set_sample(self, pieces: int) -> bool:
        if pieces <= 0 or self.held() <= 0 or not self.cells[0].stable:
            return False
        self._sample = (pieces, self.held())
        return True

    def set_gravity(self, origin: int, destination: int) -> bool:
        if not (7500 <= origin <= 8500 and 7500 <= destination <= 8500):
            return False
        self.origin_gravity, self.destination_gravity = origin, destination
        self.cells[0].gravity_ratio = (90000 + origin, 90000 + destination)
        return True

    def change_capacity(self, counts: int) -> int:
        if counts < _LEAST_CAPACITY_DIVISIONS * self.cells[0].division:
            return _TOO_SMALL
        if counts > 999999:
            return _TOO_LARGE
        self.set_capacity(counts)
        return _DONE

    def zero(self, forced: bool) -> int:
        cell = self.cells[0]
        if not (forced or cell.stable):
            return _ZERO_UNSTABLE
        done = cell.zero(None if forced else _ZERO_PERCENT[self._codes["zero_range"]])
        return _DONE if done else _OUT_OF_ZERO_RANGE

    def calibrate(self, counts: int) -> int:
        """0 calibrates the zero; anything else is the load on the scale."""
        cell = self.cells[0]
        if not cell.stable:
            return _CALIBRATION_UNSTABLE
        if not counts:
            cell.calibrate_zero(cell.signal())
            return _DONE
        signal = cell.signal_above_zero()
        if abs(signal) < _LEAST_SPAN_SIGNAL:
            return _NO_LOAD
        if signal < 0:
            return _WRONG_DIRECTION
        cell.calibrate_span(signal, counts)
        self.set_gravity(self.origin_gravity, self.origin_gravity)
        return _DONE


Simulator = Mavin
PROTOCOLS = ("mavin-ascii", "modbus-rtu")
