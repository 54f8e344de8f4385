"""The EH-TR010's input registers, discrete inputs, coils and holding registers."""

import struct

from weighgate_tools.sim import modbus
from weighgate_tools.sim.cell import divide_rounded
from weighgate_tools.sim.modbus import (
    DEVICE_FAILURE,
    ILLEGAL_ADDRESS,
    ILLEGAL_VALUE,
    Refused,
    require,
    window,
    words,
)
from weighgate_tools.sim.tr010 import commands as tr010_commands

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Container

    from weighgate_tools.sim.tr010 import Tr010

DIVISIONS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)

_MODEL_AND_VERSIONS = [0x4433, 0x0100, 0x0021]
_SOFTWARE_CHECKSUM = 0x5A3C
_IO_INPUT = 1
_IO_OUTPUT = 2
_OUTPUT_COIL = 0
_ACTION_COILS = range(8, 14)

_ANY_WORD = range(0x10000)
# register: (name, allowed values)
_WORDS: "dict[int, tuple[str, Container[int]]]" = {
    2: ("user_2", _ANY_WORD),
    3: ("user_3", _ANY_WORD),
    4: ("user_4", _ANY_WORD),
    48: ("mode", range(3)),
    49: ("baud", range(16)),
    50: ("parity", range(5)),
    51: ("address", range(1, 248)),
    52: ("reply_delay_ms", range(256)),
    53: ("io_mode", range(3)),
    64: ("group", _ANY_WORD),
    65: ("division", DIVISIONS),
    66: ("decimals", range(5)),
    67: ("unit", range(9)),
    70: ("filter_mode", range(1)),
    71: ("filter", range(4)),
    72: ("stable_range", range(10)),
    73: ("power_on_zero_range", range(101)),
    74: ("zero_range", range(101)),
    75: ("tracking_mode", range(2)),
    76: ("tracking_range", range(10)),
    77: ("tracking_speed", range(4)),
    78: ("compensation", range(4)),
}
_LONGS = {
    0: "tare",
    54: "io_parameter_1",
    56: "io_parameter_2",
    58: "io_parameter_3",
    60: "io_parameter_4",
    62: "spare",
    68: "capacity",
    80: "zero_signal",
    82: "factor",
    84: "gravity",
    86: "switch_point_1",
    88: "switch_point_2",
}
_FLOATS = ("factor", "gravity")  # float32 here, millionths everywhere else
_IN_CELL = ("division", "decimals", "capacity", "zero_signal")


class Tr010Registers(modbus.RegisterMap):
    functions = (1, 2, 3, 4, 5, 6, 15, 16, 22, 23)

    def __init__(self, module: "Tr010") -> None:
        self._module = module
        # A float32 can be finer than the millionths that the module computes with.
        self._written_floats: "dict[str, tuple[int, tuple[int, int]]]" = {}

    def read_registers(self, function: int, start: int, count: int) -> "list[int]":
        if function == 4:
            return window(self._inputs(start + count), 0, start, count)
        if start >= tr010_commands.FIRST_REGISTER:
            area = self._module.commands.registers()
            return window(area, tr010_commands.FIRST_REGISTER, start, count)
        return [self._holding(register) for register in range(start, start + count)]

    def _flags(self) -> int:
        module = self._module
        cell = module.cells[0]
        return modbus.bit_field(
            cell.at_zero(),
            cell.stable,
            module.tare,
            cell.overloaded(),
            module.starting(),
            cell.condition == "fault",
            module.hold,
            module.input_closed and self._get("io_mode") == _IO_INPUT,
        )

    def _inputs(self, end: int) -> "list[int]":
        module = self._module
        cell = module.cells[0]
        gross, tare = (0, 0) if module.starting() else (module.held(), module.tare)
        values = words(gross) + words(tare) + words(gross - tare)
        values.append(module.settings["unit"] << 12 | cell.decimals << 8 | self._flags())
        temperature = (module.half_degrees_celsius - 20) & 0xFF
        values.append(
            temperature << 8 | DIVISIONS.index(module.division()) << 4 | bool(module.total)
        )
        if end <= len(values):
            return values
        gross_code = 0 if module.starting() else cell.twentieths()
        tare_code = divide_rounded(20 * tare, cell.division)
        held_gross, held_net = module.hold or (gross, gross - tare)
        for value in (held_gross, held_net, gross_code, tare_code, gross_code - tare_code):
            values += words(value)
        values += words(module.total) + [module.total_count & 0xFFFF] + _MODEL_AND_VERSIONS
        values += list(struct.unpack(">10H", (module.identity.encode() + bytes(20))[:20]))
        values += [_SOFTWARE_CHECKSUM] + words(module.factor()) + words(module.maker_gravity)
        return values + words(module.settings["gravity"]) + words(divide_rounded(cell.signal(), 10))

    def _holding(self, register: int) -> int:
        if register in _WORDS:
            return self._get(_WORDS[register][0])
        require(register & ~1 in _LONGS, ILLEGAL_ADDRESS)
        name = _LONGS[register & ~1]
        if name in _FLOATS:
            millionths, written = self._written_floats.get(name, (0, (0, 0)))
            if millionths == self._get(name):
                return written[register & 1]
            return struct.unpack(">HH", struct.pack(">f", self._get(name) / 1e6))[register & 1]
        return words(self._get(name))[register & 1]

    def write_registers(self, function: int, start: int, values: "list[int]") -> None:
        if start >= tr010_commands.FIRST_REGISTER:
            require(function == 16 and start == tr010_commands.FIRST_REGISTER, ILLEGAL_ADDRESS)
            require(len(values) <= tr010_commands.SIZE, ILLEGAL_ADDRESS)
            self._module.commands.write(values)
            return
        written = dict(enumerate(values, start))
        changes = {}
        for register, value in written.items():
            if register in _WORDS:
                name, allowed = _WORDS[register]
                require(value in allowed, ILLEGAL_VALUE)
            else:
                first = register & ~1
                high, low = (written.get(half, self._holding(half)) for half in (first, first + 1))
                name = _LONGS[first]
                value = _long_value(name, high, low)
                if name in _FLOATS:
                    self._written_floats[name] = (value, (high, low))
            changes[name] = value
        for name, value in changes.items():
            self._set(name, value)

    def _get(self, name: str) -> int:
        module = self._module
        if name in _IN_CELL:
            return getattr(module.cells[0], name)
        if name in ("tare", "group"):
            return getattr(module, name)
        return module.factor() if name == "factor" else module.settings.get(name, 0)

    def _set(self, name: str, value: int) -> None:
        module = self._module
        if name == "tare":
            module.tare = max(value, 0)
        elif name == "capacity":
            module.set_capacity(value)
        elif name == "factor":
            module.set_factor(value)
        elif name == "zero_signal":
            module.calibrate_zero(value)
        elif name in _IN_CELL:
            setattr(module.cells[0], name, value)
        elif name != "group":
            module.settings[name] = value

    def read_bits(self, function: int, start: int, count: int) -> "list[int]":
        if function == 2:
            return window([self._flags() >> bit & 1 for bit in range(8)], 0, start, count)
        # Coils 1 to 7 are not listed; they read as 0, so that one request can read all.
        return window([self._module.output_closed] + [0] * _ACTION_COILS[-1], 0, start, count)

    def write_coil(self, address: int, on: bool) -> None:
        module = self._module
        if address == _OUTPUT_COIL:
            module.output_closed = on and self._get("io_mode") == _IO_OUTPUT
            return
        require(address in _ACTION_COILS, ILLEGAL_ADDRESS)
        actions = (
            lambda: module.take_tare(stable=True),
            lambda: module.zero(stable=False, keep=True),
            lambda: module.set_hold(True),
            lambda: module.set_hold(False),
            lambda: module.accumulate(stable=True),
            module.clear_totals,
        )
        try:
            if on:
                actions[address - _ACTION_COILS[0]]()
        except Refused:
            raise Refused(DEVICE_FAILURE)


def _long_value(name: str, high: int, low: int) -> int:
    if name in _FLOATS:
        number = struct.unpack(">f", struct.pack(">HH", high, low))[0]
        require(0.000001 <= number <= 2000, ILLEGAL_VALUE)
        return round(number * 1e6)
    value = modbus.signed(high, low)
    require(value > 0 or name != "capacity", ILLEGAL_VALUE)
    return value
