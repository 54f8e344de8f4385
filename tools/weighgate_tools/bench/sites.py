"""The configurations that are measured."""

from typing import Any

from weighgate.wire.settings import LineSettings
from weighgate_tools import sim
from weighgate_tools.rig.firmware import Config
from weighgate_tools.rig.network import HOST_ADDRESS

FIELD_PORT, PLC_PORT = "rs485_1", "rs485_2"
PLC_LINE = LineSettings(115200, "8N1")
TOKEN = "the benchmark's token"

_SJ101T_CHANNELS = 10
_SUM_MEMBERS = 3


def _site(modules: list[dict[str, Any]], scales: list[dict[str, Any]]) -> Config:
    rtu = {"port": PLC_PORT, "address": 1, "baud": PLC_LINE.baud, "format": PLC_LINE.format}
    for number, scale in enumerate(scales, 1):
        scale.update(id=number, name=f"Scale {number}")
    return {"version": 1, "modules": modules, "scales": scales, "modbus": {"rtu": rtu}}


def flat_out(baud: int, module_count: int = 8) -> Config:
    """GM7701s on Modbus RTU, each polled as fast as the wire allows."""
    line = {"model": "gm7701", "protocol": "modbus-rtu", "baud": baud, "format": "8N1"}
    modules = [
        {"name": f"module-{address}", "port": FIELD_PORT, "address": address, "poll_ms": 0, **line}
        for address in range(1, module_count + 1)
    ]
    return _site(modules, [{"module": module["name"], "unit": "kg"} for module in modules])


def described(baud: int, module_count: int = 8) -> Config:
    """As `flat_out`, of transmitters that a map describes."""
    config = flat_out(baud, module_count)
    for module in config["modules"]:
        module.update(model="modbus", map="laumas")
    return config


def indicator(protocol: str) -> Config:
    module = {"name": "bridge", "model": "indicator", "protocol": protocol, "baud": 19200}
    return _site([{**module, "port": FIELD_PORT}], [{"module": "bridge", "unit": "kg"}])


def mixed(groups: int = 1, sums: int = 0) -> Config:
    """Each group is the seven variants and a second SJ-101T, at factory settings: 26 scales."""
    modules: list[dict[str, Any]] = []
    scales: list[dict[str, Any]] = []
    for number, (model, protocol) in enumerate([sim.VARIANTS[0], *sim.VARIANTS] * groups):
        name, address = f"module-{number + 1}", sim.create(model, protocol).address + number
        variant = {"model": model, "protocol": protocol}
        modules.append({"name": name, "port": FIELD_PORT, "address": address, **variant})
        for channel in range(_SJ101T_CHANNELS if model == "sj101t" else 1):
            unit = {} if model == "tr010" else {"unit": "kg"}
            scales.append({"module": name, "channel": channel + 1, **unit})
    racks = {module["name"] for module in modules if module["model"] == "sj101t"}
    bins = [number for number, scale in enumerate(scales, 1) if scale["module"] in racks]
    scales += [{"sum": bins[_SUM_MEMBERS * n :][:_SUM_MEMBERS]} for n in range(sums)]
    return _site(modules, scales)


def largest() -> Config:
    return mixed(groups=4, sums=24)


def with_servers(config: Config) -> Config:
    return {
        **config,
        "modbus": {**config["modbus"], "tcp": {"port": 502}},
        "http": {"port": 80, "token": TOKEN},
        "wifi": {"ssid": "plant", "password": "a long password"},
    }


def with_log(config: Config) -> Config:
    """The least capacity, so that old records are soon being removed too."""
    scales = [{**scale, "record": {}} for scale in config["scales"]]
    return {**config, "scales": scales, "weighings": {"capacity": 10}}


def with_everything(config: Config) -> Config:
    plant = {"record": {"above": "5000"}, "deadband": "2"}
    return {
        **with_servers(config),
        "scales": [{**scale, **plant} for scale in config["scales"]],
        "time": {"sntp": HOST_ADDRESS},
        "mqtt": {"host": HOST_ADDRESS},
        "metrics": {},
    }
