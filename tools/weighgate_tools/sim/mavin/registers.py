"""Mavin's Modbus registers, 0 to 31."""

from weighgate_tools.sim import modbus
from weighgate_tools.sim.modbus import ILLEGAL_ADDRESS, ILLEGAL_VALUE, require, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_tools.sim.mavin import Mavin

_PIECES = 10
_VIBRATION = 12
_CALIBRATE = 14
_FIRST_CODE = 18
_ADDRESS = 27
_BAUD = 28
_ZERO = 29
_DEFAULTS = 31
_CODES = (
    "rate",
    "filter",
    "decimals",
    "division",
    "power_on_zero_range",
    "zero_range",
    "zero_tracking",
    "creep",
    "reply_delay",
)
_DONE = 0x41


class MavinRegisters(modbus.RegisterMap):
    functions = (3, 16)

    def __init__(self, module: "Mavin") -> None:
        self._module = module

    def exception(self, function: int, code: int) -> bytes:
        if self._module.short_exceptions:
            return super().exception(function, code)
        return bytes([function | 0x80, 0, code])

    def read_registers(self, function: int, start: int, count: int) -> "list[int]":
        module = self._module
        cell = module.cells[0]
        gross = cell.gross()
        flags = modbus.bit_field(cell.at_zero(), module.overloaded(), gross < 0, cell.stable)
        values = [module.firmware_version, flags] + words(module.stable_weight()) + words(gross)
        if start + count > len(values):
            values += words(cell.twentieths()) + words(module.ad_code()) + words(module.pieces())
            values += words(module.vibration) + words(module.ad_code(of_zero=True))
            values += words(cell.capacity) + [module.code(name) for name in _CODES]
        return modbus.window(values, 0, start, count)

    def write_registers(self, function: int, start: int, values: "list[int]") -> None:
        end = start + len(values)
        require(start >= _PIECES and end <= _DEFAULTS + 1, ILLEGAL_ADDRESS)
        require(all(edge >= _FIRST_CODE or edge % 2 == 0 for edge in (start, end)), ILLEGAL_ADDRESS)
        register = start
        while register < end:
            value = values[register - start]
            if register < _FIRST_CODE:
                done = self._write_long(register, value << 16 | values[register - start + 1])
                register += 2
            else:
                done = self._write_word(register, value)
                register += 1
            require(done, ILLEGAL_VALUE)

    def _write_long(self, register: int, value: int) -> bool:
        module = self._module
        if register == _PIECES:
            return module.set_sample(value)
        if register == _VIBRATION:
            return module.set_vibration(value, least_divisions=10)
        if register == _CALIBRATE:
            return module.calibrate(value) == _DONE or module.refuses_silently
        return module.change_capacity(value) == _DONE

    def _write_word(self, register: int, value: int) -> bool:
        module = self._module
        if register < _ADDRESS:
            return module.set_code(_CODES[register - _FIRST_CODE], value)
        if register == _BAUD:
            return module.set_baud_code(value)
        if register == _ZERO:
            return value in (1, 2) and (module.zero(value == 2) == _DONE or module.refuses_silently)
        if register == _ADDRESS:
            if value == module.address or not 0x91 <= value <= 0xFE:
                return False
            module.set_address(value - 0x80)
            return True
        if value == 1:
            if register == _DEFAULTS:
                module.restore_factory_settings()
            module.restart()
        return value == 1
