"""The methods of `PlcCommands` that are now in `plc_writes`."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def master_of(self: "Any", client: "Any") -> "Any":
    return self.load_writes().master_of(self, client)


def write_registers(
    self: "Any", first: int, count: int, data: bytearray, at: int, master: "Any" = None
) -> int:
    return self.load_writes().write_registers(self, first, count, data, at, master)


def write_coils(
    self: "Any", first: int, count: int, bits: bytearray, at: int, master: "Any" = None
) -> int:
    return self.load_writes().write_coils(self, first, count, bits, at, master)
