"""Puts a site together from its configuration. A board drops this code once that is done."""

from weighgate.compat import MICROPYTHON
from weighgate.drivers.base import family
from weighgate.features.table import having
from weighgate.ondemand import load
from weighgate.polling.freshness import Freshness
from weighgate.polling.limits import set_limits
from weighgate.polling.port import FieldPort
from weighgate.polling.pump import Pump
from weighgate.scales.channel import ChannelScale
from weighgate.scales.table import ScaleTable
from weighgate.serve.image import RegisterImage
from weighgate.serve.slave import Slave
from weighgate.site import Site

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.interfaces import Clock, Line
    from weighgate.shapes import Config, RtuConfig, ScaleConfig


def assemble(
    config: "Config",
    open_line: "Callable[[str], Line]",
    clock: "Clock",
    on_crash: "Callable[[str, Exception], None]",
    bare: bool = False,
) -> Site:
    """Nothing runs before `site.pump.start`. With `bare`, see `RtuSlave.load_rest`."""
    site = Site()
    site.clock = clock
    site.pump = Pump(clock, on_crash)
    site.modules = []
    site.freshness = Freshness(clock, site.modules)
    rtu = config["modbus"].get("rtu")
    names = [name for name in sorted(config["ports"]) if "lent" not in config["ports"][name]]
    names = [name for name in names if rtu is None or name != rtu["port"]]
    site.ports = [_field_port(site, name, open_line(name), config) for name in names]
    site.modules += [site.port(each["port"]).add(each) for each in config["modules"]]
    for port in site.ports:
        set_limits(port.modules)
    highest_id = max([0] + [each["id"] for each in config["scales"]])
    site.image = RegisterImage(config["modbus"], site.freshness.expire, highest_id)
    site.scales = ScaleTable(highest_id, site.image.show)
    _add_scales(site, config["scales"])
    site.image.site = site
    tcp_writes = config["modbus"].get("tcp", {}).get("allow_writes")
    if rtu or tcp_writes or not MICROPYTHON:
        from weighgate.serve.plc_commands import PlcCommands

        site.plc_commands = PlcCommands(site.image, site.scales)
        site.plc_commands.on_edges = config["modbus"].get("coils") == "rising-edge"
        if tcp_writes:
            site.plc_commands.load_writes()
    if tcp_writes:  # now, so that no command fails for memory
        Slave.functions, bare = load("weighgate.serve.functions"), False
    if rtu is not None:
        _add_rtu_slave(
            site, rtu, open_line(rtu["port"]), config["ports"][rtu["port"]]["echo"], bare
        )
    site.pump.add(site)
    return site


def _field_port(site: Site, name: str, line: "Line", config: "Config") -> FieldPort:
    kind = FieldPort
    for each in config["modules"]:
        if each["port"] == name and each.get("stream"):
            kind = family(each["model"], "stream").StreamPort
    port = kind(name, line, config["ports"][name]["echo"], site.clock, site.pump, site.freshness)
    site.pump.add(port)
    return port


def _add_scales(site: Site, configs: "list[ScaleConfig]") -> None:
    scales = site.scales
    for module in site.modules:
        module.scales = scales
    for config in configs:
        if "sum" not in config:
            scales.add(ChannelScale(config, scales, site.module(config["module"])))
    sums = [config for config in configs if "sum" in config]
    while sums:
        sums = _add_sums(scales, sums)


def _add_sums(scales: ScaleTable, configs: "list[ScaleConfig]") -> "list[ScaleConfig]":
    """Add those whose members exist by now, and return the rest."""
    from weighgate.scales.sums import Sum

    waiting = []
    for config in configs:
        if all(scales.get(member_id) for member_id in config["sum"]):
            makers = [each for each in having("makes") if each.is_on(config)]
            make = makers[0].load("start").make_scale if makers else Sum
            scales.add(make(config, scales, [scales.find(each) for each in config["sum"]]))
        else:
            waiting.append(config)
    if len(waiting) == len(configs):
        raise ValueError("sum %d has a member that is missing, or is itself" % waiting[0]["id"])
    return waiting


def _add_rtu_slave(site: Site, config: "RtuConfig", line: "Line", echo: bool, bare: bool) -> None:
    from weighgate.serve.rtu_slave import RtuSlave

    slave = Slave(site.image, site.plc_commands, 1, True)
    site.rtu_slave = RtuSlave(config, echo, line, slave, site.clock, site.pump)
    site.rtu_slave.bare = bare
    if not bare:
        site.rtu_slave.load_rest()
    site.pump.add(site.rtu_slave)
