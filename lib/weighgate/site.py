"""A running site: its ports, modules, scales and registers. `assembly` makes one."""

from weighgate.compat import const, ticks_add
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.interfaces import Clock
    from weighgate.polling.freshness import Freshness
    from weighgate.polling.module import Module
    from weighgate.polling.port import FieldPort
    from weighgate.polling.pump import Pump
    from weighgate.scales.table import ScaleTable
    from weighgate.serve.image import RegisterImage
    from weighgate.serve.plc_commands import PlcCommands
    from weighgate.serve.rtu_slave import RtuSlave

_BEAT_US = const(100_000)


class Site:
    """Also the engine that beats the heartbeat."""

    name = "heartbeat"
    progressed = False  # for the watchdog's keeper, which clears it
    rtu_slave: "RtuSlave | None" = None
    plc_commands: "PlcCommands | None" = None  # a board has them only if a PLC may write

    clock: "Clock"
    pump: "Pump"
    freshness: "Freshness"
    ports: "list[FieldPort]"
    modules: "list[Module]"
    scales: "ScaleTable"
    image: "RegisterImage"

    def port(self, name: str) -> "FieldPort":
        for port in self.ports:
            if port.name == name:
                return port
        raise Refusal("no-such-port", "there is no field port %s" % name[:64], 404)

    def module(self, name: str) -> "Module":
        for module in self.modules:
            if module.name == name:
                return module
        raise Refusal("no-such-module", "there is no module %s" % name[:64], 404)

    def step(self) -> int:
        self.freshness.expire()
        for port in self.ports:
            if not port.progressed:
                break
        else:
            self.image.beat()
            self.progressed = True
            for port in self.ports:
                port.progressed = False
        return ticks_add(self.clock.ticks_us(), _BEAT_US)

    def restart(self) -> None:
        self.freshness.look_again()
