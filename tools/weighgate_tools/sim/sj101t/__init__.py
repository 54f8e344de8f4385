"""The SJ-101T: ten channels on Modbus RTU."""

from weighgate_tools.sim import modbus
from weighgate_tools.sim.cell import Cell
from weighgate_tools.sim.modbus import ILLEGAL_ADDRESS, ILLEGAL_VALUE, require
from weighgate_tools.sim.module import Module

_CHANNELS = 10
_BAUDS = (9600, 14400, 19200, 38400)
_FORMATS = ("8N1", "8O1", "8E1")
_DIVISIONS = (1, 2, 5)
_ZERO_RANGE_PERCENT = 2
_SETTLE_LIMIT_US = 10_000_000  # at start-up, and in a calibration step
_CALIBRATION_STEP_US = 500_000

_ZERO = 28
_KEEP_ZERO = 29
_BAUD = 30
_PARITY = 31
_ADDRESS = 32
_APPLY = 33
_CALIBRATE_ZERO = 38
_CALIBRATE_SPAN = 39
_CAPACITY = 40
_TEST_WEIGHT = 60
_DECIMALS = 80
_DIVISION = 90
_CALIBRATION_STATUS = 100
_FILTER = 110
_END = 120

# (first register, last register, lowest value, highest value)
_WRITABLE = (
    (_ZERO, _KEEP_ZERO, 0, 0x3FF),
    (_BAUD, _BAUD, 0, 3),
    (_PARITY, _PARITY, 0, 2),
    (_ADDRESS, _ADDRESS, 1, 99),
    (_APPLY, _APPLY, 0, 1),
    (_CALIBRATE_ZERO, _CALIBRATE_SPAN, 0, 0x3FF),
    (_CAPACITY, _DECIMALS - 1, 0, 0xFFFF),
    (_DECIMALS, _DIVISION - 1, 0, 3),
    (_DIVISION, _CALIBRATION_STATUS - 1, 0, 2),
    (_FILTER, _END - 1, 0, 2),
)
_CALIBRATING = 0x01
_FAILED = 0x03
_STEP_DONE = {"procedure": (0x04, 0x0C), "table": (0x40, 0x80)}


class Sj101t(Module):
    model = "sj101t"
    startup_us = 2_000_000
    min_request_interval_us = 100_000

    def __init__(self, protocol: "str | None" = None) -> None:
        super().__init__("modbus-rtu", 1, 38400, "8N1", [Cell(100000) for _ in range(_CHANNELS)])
        # Where the manual can be read in two ways:
        self.status_bits = "commands"
        self.calibration_coding = "procedure"
        self.one_byte_calibration_status = False
        self.misdrawn_capacity_reply = False
        self.commits_calibration = True  # False: it waits for the undocumented commit command
        self.settings_wait_for_span = False  # capacity, decimals and division
        self.write_only_reads = "value"  # register 29; or "zero", or "refused"

        self.stored = [0] * _END
        self.stored[_FILTER:_END] = [1] * _CHANNELS
        for index, cell in enumerate(self.cells):
            self._store_long(_CAPACITY, index, cell.capacity)
            self._store_long(_TEST_WEIGHT, index, cell.span_counts)
        self._registers = _Registers(self)
        self._settling: "dict[int, int]" = {}  # channel index: when it gives up waiting
        self._started_unstable = [False] * _CHANNELS
        self._steps: "dict[int, tuple[int, int]]" = {}  # channel index: (register, begun at)
        self._calibration_zeros: "dict[int, int]" = {}

    def install(self, address: int, baud: int, format: str) -> None:
        super().install(address, baud, format)
        self.stored[_ADDRESS] = address
        # A test may run it at settings for which the module has no code.
        self.stored[_BAUD] = _BAUDS.index(baud) if baud in _BAUDS else 3
        self.stored[_PARITY] = _FORMATS.index(format) if format in _FORMATS else 0

    def short_reset_pins(self) -> None:
        self.install(1, 9600, "8N1")

    def set_decimals(self, decimals: int, channel: int = 1) -> None:
        super().set_decimals(decimals, channel)
        self.stored[_DECIMALS + channel - 1] = decimals

    def set_capacity(self, counts: int, channel: int = 1) -> None:
        super().set_capacity(counts, channel)
        self._store_long(_CAPACITY, channel - 1, counts)

    def starting(self, channel: int = 1) -> bool:
        return super().starting(channel) or channel - 1 in self._settling

    def restart(self) -> None:
        super().restart()
        self._settling = {index: self.now_us + _SETTLE_LIMIT_US for index in range(_CHANNELS)}
        self._steps = {}
        self._calibration_zeros = {}
        self.stored[_CALIBRATION_STATUS:_FILTER] = [0] * _CHANNELS

    def advance(self, now_us: int) -> None:
        super().advance(now_us)
        if self._settling and self.started_at_us is None:
            for index, limit_us in list(self._settling.items()):
                if self.cells[index].stable or now_us >= limit_us:
                    self._become_ready(index)
        for index, (register, begun_us) in list(self._steps.items()):
            stable = self.cells[index].stable
            if now_us - begun_us >= (_CALIBRATION_STEP_US if stable else _SETTLE_LIMIT_US):
                del self._steps[index]
                self.stored[_CALIBRATION_STATUS + index] = self._calibrate(index, register)

    def _become_ready(self, index: int) -> None:
        del self._settling[index]
        self._started_unstable[index] = not self.cells[index].stable
        if self.power_on_zero and not self.stored[_KEEP_ZERO] >> index & 1:
            self.cells[index].zero_at_power_on(None)

    def _calibrate(self, index: int, register: int) -> int:
        cell = self.cells[index]
        zero_done, span_done = _STEP_DONE[self.calibration_coding]
        if not cell.stable or cell.condition == "fault":
            return _FAILED
        if register == _CALIBRATE_ZERO:
            self._calibration_zeros[index] = cell.signal()
            return zero_done
        zero = self._calibration_zeros.get(index)
        weight = self._stored_long(_TEST_WEIGHT, index)
        if zero is None or cell.signal() <= zero or not weight:
            return _FAILED
        if self.commits_calibration:
            cell.calibrate_zero(zero)
            cell.calibrate_span(cell.signal() - zero, weight)
            if self.settings_wait_for_span:
                for setting in (_CAPACITY + 2 * index, _DECIMALS + index, _DIVISION + index):
                    self._commit(setting, self.stored[setting])
        return span_done

    def _answer(self, frame: bytes, line_known: bool) -> "bytes | None":
        if not modbus.is_rtu_request_for(self.address, frame):
            return None
        self.requests += 1
        return modbus.rtu_reply(self._registers, frame)

    def live_registers(self) -> "list[int]":
        """Registers 0 to 27: weights, status bytes and decimals."""
        values: "list[int]" = []
        for index, cell in enumerate(self.cells):
            values += modbus.words(0 if self.starting(index + 1) else cell.gross())
        for index in range(0, _CHANNELS, 2):
            values.append(self._status(index + 1) << 8 | self._status(index))
        nibbles = 0
        for cell in self.cells:
            nibbles = nibbles << 4 | cell.decimals
        return values + [nibbles >> 24, nibbles >> 8 & 0xFFFF, nibbles << 8 & 0xFFFF]

    def _status(self, index: int) -> int:
        cell = self.cells[index]
        starting = self.starting(index + 1)
        valid = not starting and cell.condition != "fault"
        status = self._started_unstable[index] | cell.stable << 1 | cell.overloaded() << 2
        status |= starting << 6 | valid << 7
        return status ^ 0x82 if self.status_bits == "table" else status

    def write(self, register: int, value: int) -> None:
        chosen = [index for index in range(_CHANNELS) if value >> index & 1]
        if register == _ZERO:
            # It has no way to refuse: a channel that cannot be zeroed stays as it is.
            for index in chosen:
                if self.cells[index].stable and not self.starting(index + 1):
                    self.cells[index].zero(_ZERO_RANGE_PERCENT)
        elif register == _APPLY:
            if value:
                baud, parity, address = self.stored[_BAUD:_APPLY]
                self.install(address, _BAUDS[baud], _FORMATS[parity])
        elif register in (_CALIBRATE_ZERO, _CALIBRATE_SPAN):
            for index in chosen[:1]:
                self._steps[index] = (register, self.now_us)
                self.stored[_CALIBRATION_STATUS + index] = _CALIBRATING
        else:
            self.stored[register] = value
            if self.commits_calibration and not self.settings_wait_for_span:
                self._commit(register, value)

    def _commit(self, register: int, value: int) -> None:
        if _CAPACITY <= register < _TEST_WEIGHT:
            index = (register - _CAPACITY) // 2
            self.cells[index].set_capacity(self._stored_long(_CAPACITY, index))
        elif _DECIMALS <= register < _DIVISION:
            self.cells[register - _DECIMALS].decimals = value
        elif _DIVISION <= register < _CALIBRATION_STATUS:
            self.cells[register - _DIVISION].division = _DIVISIONS[value]

    def _store_long(self, block: int, index: int, value: int) -> None:
        self.stored[block + 2 * index : block + 2 * index + 2] = modbus.words(value)

    def _stored_long(self, block: int, index: int) -> int:
        return self.stored[block + 2 * index] << 16 | self.stored[block + 2 * index + 1]


class _Registers(modbus.RegisterMap):
    functions = (3, 6, 16)

    def __init__(self, module: Sj101t) -> None:
        self._module = module

    def serve(self, request: bytes) -> bytes:
        reply = super().serve(request)
        module = self._module
        if reply[:2] == b"\x03\x02" and module.one_byte_calibration_status:
            if _CALIBRATION_STATUS <= request[2] < _FILTER:
                return b"\x03\x01" + reply[3:]
        if reply[0] == 16 and module.misdrawn_capacity_reply:
            if _CAPACITY <= request[2] < _TEST_WEIGHT:
                return b"\x10\x00\x10" + reply[3:]
        return reply

    def read_registers(self, function: int, start: int, count: int) -> "list[int]":
        values = self._module.live_registers() + self._module.stored[_ZERO:]
        if start <= _KEEP_ZERO < start + count and self._module.write_only_reads != "value":
            require(self._module.write_only_reads == "zero", ILLEGAL_ADDRESS)
            values[_KEEP_ZERO] = 0
        return modbus.window(values, 0, start, count)

    def write_registers(self, function: int, start: int, values: "list[int]") -> None:
        for register, value in enumerate(values, start):
            limits = [row[2:] for row in _WRITABLE if row[0] <= register <= row[1]]
            require(limits, ILLEGAL_ADDRESS)
            require(limits[0][0] <= value <= limits[0][1], ILLEGAL_VALUE)
        for register, value in enumerate(values, start):
            self._module.write(register, value)


Simulator = Sj101t
PROTOCOLS = ("modbus-rtu",)
