"""A start in set-up mode leaves services out, so that set-up has their memory."""

from weighgate import ondemand
from weighgate.compat import const
from weighgate.features.table import having
from weighgate.heap import dropped_after_start, keep_spare
from weighgate.ondemand import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import Config
    from weighgate_fw.gateway import Gateway

_SPARE_BYTES = const(2500)  # with no PLC and no broker on the network, there is less garbage
_HEARTBEAT_END = const(4)


def choose(config: "Config") -> "dict[str, str]":
    """Takes Modbus TCP out of `config`. Returns it and the features not to start, with titles."""
    paused = {"modbus.tcp": "Modbus TCP"} if config["modbus"].pop("tcp", None) else {}
    for feature in having("pauses"):
        if feature.section in config if feature.section else feature.is_in(config):
            paused[feature.name] = feature.title
    return paused


def carry_out(gateway: "Gateway", paused: "dict[str, str]") -> None:
    gateway.paused = paused
    if gateway.site.rtu_slave is None:
        paused["registers"] = ""  # no master is left to miss them, so they need no title
    if ondemand.may_drop:
        keep_spare(_SPARE_BYTES)
        if "registers" in paused:
            _drop_registers(gateway.site)
    unload(lambda name: name == __name__)


def _drop_registers(site: "Any") -> None:
    """All but the heartbeat. The build joins this code to the gateway's, so it goes by marks."""
    from weighgate.serve.image import RegisterImage
    from weighgate.serve.slave import Slave, request_bytes

    site.scales.show, site.image.table = id, site.image.table[:_HEARTBEAT_END]
    dropped_after_start(request_bytes)
    for kind in (Slave, RegisterImage):
        for code in kind.__dict__.values():
            if type(code) is type(choose) and code is not RegisterImage.beat:
                dropped_after_start(code)
