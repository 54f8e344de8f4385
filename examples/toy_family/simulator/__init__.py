"""The Toy, as its manual would have it."""

from weighgate_tools.sim import modbus
from weighgate_tools.sim.cell import Cell
from weighgate_tools.sim.module import Module

PROTOCOLS = ("modbus-rtu",)


class Simulator(Module, modbus.RegisterMap):
    model = "toy"
    functions = (3, 6, 16)

    def __init__(self, protocol: "str | None" = None) -> None:
        super().__init__("modbus-rtu", 1, 9600, "8N1", [Cell(50000)])
        self.power_on_zero_range = 10

    def _answer(self, frame: bytes, line_known: bool) -> "bytes | None":
        if not modbus.is_rtu_request_for(self.address, frame):
            return None
        self.requests += 1
        return modbus.rtu_reply(self, frame)

    def read_registers(self, function: int, start: int, count: int) -> "list[int]":
        cell = self.cell()
        values = modbus.words(cell.gross()) + [modbus.bit_field(cell.stable, cell.overloaded())]
        values += [cell.decimals] + modbus.words(cell.capacity)
        values += [cell.division, self.power_on_zero_range, 0x7079]
        return modbus.window(values, 0, start, count)

    def write_registers(self, function: int, start: int, values: "list[int]") -> None:
        cell = self.cell()
        value = modbus.signed(*values) if len(values) == 2 else values[0]
        if start == 3:
            cell.decimals = value
        elif start == 4:
            cell.set_capacity(value)
        elif start == 6:
            cell.division = value
        elif start == 7:
            self.power_on_zero_range = value
        elif start == 20:
            cell.zero(None)
        elif start == 21:
            cell.calibrate_zero(cell.signal())
        else:
            modbus.require(start == 22, modbus.ILLEGAL_ADDRESS)
            modbus.require(cell.signal_above_zero() > 0, modbus.DEVICE_FAILURE)
            cell.calibrate_span(cell.signal_above_zero(), value)
