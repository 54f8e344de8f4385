"""The GM7701's Modbus registers and coils, the same in RTU and ASCII."""

from weighgate_tools.sim import modbus
from weighgate_tools.sim.cell import divide_rounded
from weighgate_tools.sim.modbus import ILLEGAL_ADDRESS, ILLEGAL_VALUE, require, window

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_tools.sim.gm7701 import Gm7701

_OVERFLOW = 0x7F4F464C
_CONVERTER_FAULT = 0x7F455252
_RESERVED = 0x7F524556
_LARGEST_WEIGHT = 0x7EFFFFFF
_SIGNAL_PER_MICROVOLT = 10

_PARAMETERS = 100
_PARAMETER_CODES = ("FL", "MR", "MT", "TR", "TT", "ZR", "UN", "PT")
_DIVISION = 108
_CAPACITY = 200
_CALIBRATE_ZERO = 202
_CALIBRATE_SPAN = 204
_ENTER_ZERO = 206
_ENTER_SPAN_SIGNAL = 208
_ENTER_SPAN_WEIGHT = 210

_STATUS_COILS = 300
_CALIBRATE_ZERO_COIL = 400
_ZERO_COIL = 404
_RESTART_COIL = 412
_DEFAULTS_COIL = 413
_ORDER_COIL = 414


def _swap_bytes(word: int) -> int:
    return (word & 0xFF) << 8 | word >> 8


class Gm7701Registers(modbus.RegisterMap):
    functions = (1, 3, 5, 6, 16)
    wrong_length_code = ILLEGAL_ADDRESS  # as in the manual's example of an exception

    def __init__(self, module: "Gm7701") -> None:
        self._module = module
        self._entered: "dict[int, int]" = {}

    def read_registers(self, function: int, start: int, count: int) -> "list[int]":
        module = self._module
        cell = module.cells[0]
        if start < _PARAMETERS:
            status = module.status(_LARGEST_WEIGHT)
            weight = _OVERFLOW if status & 0x02 else cell.gross()
            weight_words = self._pair(_CONVERTER_FAULT if status & 0x10 else weight)
            status_words, reserved = self._pair(status), self._pair(_RESERVED)
            if not module.swaps_order_mark:
                reserved = modbus.words(_RESERVED)
            values = weight_words + status_words + reserved * 6
            return window(values + weight_words + reserved * 3 + status_words, 0, start, count)
        if start < _CAPACITY:
            values = [module.parameter(code) for code in _PARAMETER_CODES] + [cell.division]
            return window([self._single(value) for value in values], _PARAMETERS, start, count)
        values = self._pair(cell.capacity)
        for signal in (cell.signal(), cell.signal_above_zero(), cell.zero_signal, cell.span_signal):
            values += self._pair(divide_rounded(signal, _SIGNAL_PER_MICROVOLT))
        return window(values + self._pair(cell.span_counts), _CAPACITY, start, count)

    def write_registers(self, function: int, start: int, values: "list[int]") -> None:
        module = self._module
        if function == 6:
            require(_PARAMETERS <= start <= _DIVISION, ILLEGAL_ADDRESS)
            value = self._single(values[0])
            if start == _DIVISION:
                module.set_range(value, module.cells[0].capacity)
            else:
                module.set_parameter(_PARAMETER_CODES[start - _PARAMETERS], value)
            return
        require(_CAPACITY <= start and start + len(values) <= 212, ILLEGAL_ADDRESS)
        require(start % 2 == 0 and len(values) % 2 == 0, ILLEGAL_ADDRESS)
        for at in range(0, len(values), 2):
            self._write_long(start + at, modbus.signed(*self._reorder(values[at : at + 2])))

    def _write_long(self, register: int, value: int) -> None:
        module = self._module
        if register == _CAPACITY:
            module.set_range(module.cells[0].division, value)
        elif register == _CALIBRATE_ZERO:
            if value:
                module.calibrate_zero()
        elif register == _CALIBRATE_SPAN:
            module.calibrate_span(value)
        elif register == _ENTER_ZERO:
            module.enter_zero(value * _SIGNAL_PER_MICROVOLT)
        else:
            require(value > 0, ILLEGAL_VALUE)
            entered = self._entered
            entered[register] = value
            if len(entered) == 2:
                signal = entered.pop(_ENTER_SPAN_SIGNAL) * _SIGNAL_PER_MICROVOLT
                module.enter_span(signal, entered.pop(_ENTER_SPAN_WEIGHT))

    def read_bits(self, function: int, start: int, count: int) -> "list[int]":
        status = self._module.status(_LARGEST_WEIGHT)
        bits = [status >> bit & 1 for bit in range(5)]
        if start < _CALIBRATE_ZERO_COIL:
            return window(bits, _STATUS_COILS, start, count)
        at_zero = bits[2]
        bits = [at_zero, 0, 0, 0, at_zero] + [0] * 9 + [self._module.low_byte_first]
        return window(bits, _CALIBRATE_ZERO_COIL, start, count)

    def write_coil(self, address: int, on: bool) -> None:
        module = self._module
        actions = (_CALIBRATE_ZERO_COIL, _ZERO_COIL, _RESTART_COIL, _DEFAULTS_COIL)
        require(address in actions or address == _ORDER_COIL, ILLEGAL_ADDRESS)
        if address == _ORDER_COIL:
            module.low_byte_first = on
        elif on and address == _CALIBRATE_ZERO_COIL:
            module.calibrate_zero()
        elif on and address == _ZERO_COIL:
            module.zero()
        elif on:
            if address == _DEFAULTS_COIL:
                module.restore_factory_settings()
            module.restart()

    def _pair(self, value: int) -> "list[int]":
        return self._reorder(modbus.words(value))

    def _reorder(self, pair: "list[int]") -> "list[int]":
        """Each order is its own inverse, so this serves reads and writes."""
        if not self._module.low_byte_first:
            return pair
        order = self._module.low_byte_order
        if order != "CDAB":
            pair = [_swap_bytes(word) for word in pair]
        return pair if order == "BADC" else [pair[1], pair[0]]

    def _single(self, word: int) -> int:
        module = self._module
        swaps = module.swaps_single_registers and module.low_byte_order != "CDAB"
        return _swap_bytes(word) if module.low_byte_first and swaps else word
