"""Puts a scan's reads on the wire, between the polls."""

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.errors import Refusal
from weighgate.families.table import is_complaint
from weighgate.polling.command import Command
from weighgate.polling.turn import REFUSED, SILENT
from weighgate.wire import modbus
from weighgate.wire.modbus_ascii import AsciiQuery
from weighgate.wire.modbus_rtu import RtuQuery
from weighgate.wire.settings import LineSettings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.scan.plan import ScanLine
    from weighgate.polling.port import FieldPort
    from weighgate.wire.query import Query

# What came of a read.
NOTHING = const(0)
ANSWER = const(1)  # data, or a sound refusal
JUMBLE = const(2)

_SPACING_MS = const(100)  # any Modbus RTU address may be of a family that needs this
_WAIT_FOR_TURN_MS = const(5000)
_LOOK_MS = const(10)


def read_query(protocol: str, address: int, function: int, register: int, count: int) -> "Query":
    kind = RtuQuery if protocol == "modbus-rtu" else AsciiQuery
    return kind(address, modbus.request(function, register, count))


class Prober:
    def __init__(self, port: "FieldPort", timeout_ms: int) -> None:
        self.port = port
        self._timeout_ms = timeout_ms
        self._settings = LineSettings(9600, "8N1")
        self._recent_ms: dict[int, int] = {}  # by Modbus RTU address

    async def ask(
        self, line: "ScanLine", query: "Query", least_timeout_ms: int = 0
    ) -> "tuple[int, bytes | None]":
        """What came of it, and the data if there were any."""
        protocol, baud, format = line
        if (baud, format) != (self._settings.baud, self._settings.format):
            self._settings = LineSettings(baud, format)
        address = query.frame[0] if protocol == "modbus-rtu" else -1
        # A paused port is in an exchange that a stray frame would spoil.
        while self.port.schedule.paused or self._too_soon(address):
            await sleep_ms(_LOOK_MS)
        timeout_ms = max(self._timeout_ms, least_timeout_ms)
        command = Command(query, self._settings, timeout_ms, lingers=True)
        await command.run(self.port, _WAIT_FOR_TURN_MS)
        if not command.started:
            raise Refusal("port-busy", "the port could not send at %s" % self._settings)
        if address >= 0:
            self._recent_ms[address] = self.port.clock.ticks_ms()
        if command.failure == REFUSED:
            return NOTHING if is_complaint(protocol, command.refusal_code) else ANSWER, None
        if command.payload is not None:
            return ANSWER, command.payload
        return NOTHING if command.failure == SILENT else JUMBLE, None

    def _too_soon(self, address: int) -> bool:
        now_ms = self.port.clock.ticks_ms()
        for other, asked_ms in list(self._recent_ms.items()):
            if not 0 <= ticks_diff(now_ms, asked_ms) <= _SPACING_MS:
                del self._recent_ms[other]
        return address in self._recent_ms
