"""Keeps a port as busy as a scan does, with reads that nobody answers."""

from weighgate.polling.command import Command
from weighgate.wire import modbus
from weighgate.wire.modbus_rtu import RtuQuery

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.polling.port import FieldPort

_NOBODY = 200
_TIMEOUT_MS = 60


class _Read(Command):
    def ready(self, now_us: int) -> bool:
        self.due_us = now_us
        return True


class Scanner:
    def __init__(self, port: "FieldPort") -> None:
        self._port = port
        self._query = RtuQuery(_NOBODY, modbus.request(modbus.READ_HOLDING, 4, 2))

    def go_on(self) -> None:
        commands = self._port.schedule.commands
        if not commands:
            commands.append(_Read(self._query, self._port.line_settings(4800, "8N1"), _TIMEOUT_MS))
