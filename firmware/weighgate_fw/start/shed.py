"""Drops the code that has done its work once the gateway runs.

A method becomes None, so that a call after all fails at once. Under unix MicroPython this happens
too, which lets the tests on a PC notice.
"""

# mypy: disable-error-code="assignment, method-assign, misc"

import sys

from weighgate.drivers.base import Driver
from weighgate.ondemand import OnDemand, unload
from weighgate.polling.freshness import Freshness
from weighgate.polling.module import Module
from weighgate.polling.port import FieldPort
from weighgate.polling.pump import Pump
from weighgate.polling.schedule import Schedule
from weighgate.polling.turn import Turn
from weighgate.scales.channel import ChannelScale
from weighgate.scales.scale import Scale
from weighgate.scales.table import ScaleTable
from weighgate.scales.tare_store import TareStore
from weighgate.serve.image import RegisterImage
from weighgate.serve.slave import Slave
from weighgate.wire.query import Query
from weighgate.wire.receiver import Receiver
from weighgate_fw.error_log import ErrorLog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate_fw.gateway import Gateway
    from weighgate_fw.supervisor import Supervisor

# Each comes back if it is imported again.
_SPENT = (
    "flashbdev",
    "rp2",
    "weighgate.drivers",
    "weighgate.polling",
    "weighgate.scales",
    "weighgate.wire",
    "weighgate_fw.adapters",
    "weighgate_fw.adapters.rp2_enable",
    "weighgate_fw.board_profile",
    "weighgate_fw.net",
    "weighgate_fw.net.fixed_address",
)


def shed_assembly(gateway: "Gateway") -> None:
    """Before the servers are loaded, so that their code fills the holes."""
    for kind in (Freshness, Module, FieldPort, Pump, Schedule, Scale, ChannelScale, ScaleTable):
        kind.__init__ = None
    for kind in (TareStore, RegisterImage, OnDemand, Receiver, ErrorLog, type(gateway)):
        kind.__init__ = None
    if not any(scale.capacity for scale in gateway.site.scales):
        Freshness.catch_up = None
    FieldPort.add = Pump.add = Pump.start = ScaleTable.add = TareStore.restore = None
    # These only say what a subclass must have.
    Driver.check = Driver.decode = Driver.zero = Driver.tare = Scale.sampled_ms = None
    Query.check = Query.payload = Query.refusal_code = Turn.answered = Turn.failed = None
    if gateway.platform.board is not None:
        _shed_chip(gateway.platform)
        for user in gateway.site.ports + [gateway.site.rtu_slave]:
            if user is not None:
                _shed_constructors(type(user.line))
    unload(lambda name: name == __name__)


def shed_rest(supervisor: "Supervisor") -> None:
    Slave.__init__ = None
    _shed_plc_side(supervisor.gateway)
    for each in supervisor.watched[1:] + [supervisor]:  # the first is the site
        type(each).__init__ = None
    if any(hasattr(server, "listen") for server in supervisor.watched):
        _shed_http(supervisor.gateway)
    wifi: Any = sys.modules.get("weighgate_fw.net.wifi")
    if wifi and wifi._station:
        wifi.start = bool  # its task calls it once more, with nothing left to do
    for name in sys.modules:
        bundle: Any = sys.modules[name]
        if name.startswith("weighgate_") and hasattr(bundle, "INDEX"):
            bundle.INDEX, bundle.mount = b"", None  # each import now reads its part of the index
    unload(lambda name: name.startswith("weighgate.families") and name.count(".") < 3)
    unload(lambda name: name in _SPENT or name.startswith("weighgate_fw.start"))
    supervisor.gateway.on_demand.keep_loaded()


def _shed_plc_side(gateway: "Gateway") -> None:
    commands = gateway.site.plc_commands
    if commands is not None:
        type(commands).__init__ = type(commands).restore = None


def _shed_constructors(kind: type) -> None:
    while kind is not object:
        kind.__init__ = None
        kind = kind.__bases__[0]


def _shed_http(gateway: "Gateway") -> None:
    from weighgate.serve.http import reading_routes
    from weighgate.serve.http.api import Api
    from weighgate.serve.http.connection import Connection
    from weighgate_fw.net.http_server import HttpServer

    Api.__init__ = Connection.awrite = reading_routes.mount = None
    if gateway.platform.name != "rp2":  # which stops listening now and then
        HttpServer.listen = None


def _shed_chip(platform: "Any") -> None:
    import machine

    from weighgate import heap
    from weighgate_fw import app
    from weighgate_fw.adapters.chip import ChipPlatform

    heap.count_free_with = platform.start_afresh = None
    app._build = app._start = None
    unload(lambda name: name == "weighgate_fw.board_start", True)
    __import__("__main__").__dict__.pop("rp2", None)  # left there by the image's own start-up
    if hasattr(machine, "__getattr__"):  # a newer ESP32 wraps it in Python, to add these two
        for name in ("Counter", "Encoder"):
            setattr(machine, name, None)
    if platform.name == "esp32":
        from weighgate_fw.adapters.esp32_memory import MemoryWatch

        MemoryWatch.__init__ = None
    _shed_constructors(type(platform))
    type(platform).start_timer = ChipPlatform.start_timer = None
    type(platform).open_line = ChipPlatform.start_watchdog = None
