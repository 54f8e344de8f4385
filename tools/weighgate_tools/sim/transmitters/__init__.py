"""Other makers' Modbus transmitters, as their manuals have them. They know nothing of maps."""

from weighgate_tools.sim import modbus
from weighgate_tools.sim.cell import Cell
from weighgate_tools.sim.module import Module

PROTOCOLS = ("modbus-rtu",)

_ZERO_RANGE_PERCENT = 10


class Transmitter(Module, modbus.RegisterMap):
    """Bare registers: a test fills `tables`, by function and then by register."""

    model = "modbus"
    functions: "tuple[int, ...]" = (3, 4, 5, 6, 16)

    def __init__(self, protocol: "str | None" = None) -> None:
        super().__init__("modbus-rtu", 1, 9600, "8N1", [Cell(50000)])
        self.tables: "dict[int, dict[int, int]]" = {3: {}, 4: {}}
        self.writes: "list[tuple[int, int, int]]" = []  # function, register and value

    def _answer(self, frame: bytes, line_known: bool) -> "bytes | None":
        if not modbus.is_rtu_request_for(self.address, frame):
            return None
        self.requests += 1
        return modbus.rtu_reply(self, frame)

    def read_registers(self, function: int, start: int, count: int) -> "list[int]":
        table, wanted = self.tables[function], range(start, start + count)
        modbus.require(all(each in table for each in wanted), modbus.ILLEGAL_ADDRESS)
        return [table[each] for each in wanted]

    def write_coil(self, address: int, on: bool) -> None:
        self.writes.append((5, address, int(on)))

    def write_registers(self, function: int, start: int, values: "list[int]") -> None:
        self.writes.append((function, start, values[0]))


class Laumas(Transmitter):
    """Registers 40001 to 40014 of a TLB. Its weights have no sign."""

    functions = (3, 16)

    def read_registers(self, function: int, start: int, count: int) -> "list[int]":
        modbus.require(count <= 32, modbus.ILLEGAL_VALUE)
        cell = self.cell()
        gross = cell.gross()
        status = modbus.bit_field(cell.condition == "fault", self.starting(), cell.overloaded())
        status |= (abs(gross) > 999999) << 4 | (gross < 0) * 0x180 | cell.stable << 11
        division_code = 6 + 3 * cell.decimals  # of 1, 0.1, 0.01 and so on
        values = [100, 105, 2020, 1, 0, 0, status] + 3 * modbus.words(abs(gross)) + [division_code]
        return modbus.window(values, 0, start, count)

    def write_registers(self, function: int, start: int, values: "list[int]") -> None:
        modbus.require(start == 5, modbus.ILLEGAL_ADDRESS)
        if values[0] == 8:
            modbus.require(self.cell().zero(_ZERO_RANGE_PERCENT), modbus.ILLEGAL_VALUE)


class DiniArgeo(Transmitter):
    """A DGT. It acts on a command when the register changes, and does not say how that went."""

    functions = (3, 4, 6, 16)
    _command = 0

    def read_registers(self, function: int, start: int, count: int) -> "list[int]":
        modbus.require(function == 4, modbus.ILLEGAL_ADDRESS)
        cell = self.cell()
        gross = cell.gross()
        status = modbus.bit_field(gross < 0, gross < 0, cell.stable, False, cell.overloaded())
        return modbus.window(2 * modbus.words(abs(gross)) + [status, 0, 0], 0, start, count)

    def write_registers(self, function: int, start: int, values: "list[int]") -> None:
        modbus.require(start == 0, modbus.ILLEGAL_ADDRESS)
        if values[0] == 1 != self._command:
            self.cell().zero(_ZERO_RANGE_PERCENT)
        self._command = values[0]


Simulator = Laumas
