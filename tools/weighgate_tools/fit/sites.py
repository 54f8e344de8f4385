"""Typical sites of any size, and the largest of each that a board holds."""

import json
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

from weighgate import config as configuration
from weighgate.config import limits
from weighgate.families.table import facts
from weighgate.shapes import Config
from weighgate_tools import sim
from weighgate_tools.fit.verdict import Verdict, judge

Document = dict[str, Any]

RACK, SINGLE = sim.VARIANTS[0], ("gm7701", "modbus-rtu")
_RACK_CHANNELS = 10


def site(variants: list[tuple[str, str]], scales: int | None = None) -> Document:
    """A module for each variant, and a scale for each channel or for the first `scales`."""
    modules, channels = [], []
    for number, (model, protocol) in enumerate(variants):
        name, address = f"module-{number + 1}", sim.create(model, protocol).address + number
        line = {"protocol": protocol, "port": "rs485_1", "address": address}
        modules.append({"name": name, "model": model, **line})
        unit = {} if facts(model).OWN_UNIT else {"unit": "kg"}
        for channel in range(facts(model).CHANNELS):
            channels.append({"module": name, "channel": channel + 1, **unit})
    entries = [{"id": n, "name": f"Scale {n}", **each} for n, each in enumerate(channels, 1)]
    return {"version": 1, "modules": modules, "scales": entries[:scales]}


def racks(scales: int) -> Document:
    return site([RACK] * -(-scales // _RACK_CHANNELS), scales)


def singles(scales: int) -> Document:
    return site([SINGLE] * scales)


def mixed(scales: int) -> Document:
    """One module of each of the other six variants, and SJ-101Ts for the rest."""
    others = list(sim.VARIANTS[1:])
    return site(others + [RACK] * -((len(others) - scales) // _RACK_CHANNELS), scales)


def logged(scales: int) -> Document:
    document = racks(scales)
    return {**document, "scales": [{**each, "record": {}} for each in document["scales"]]}


def published(scales: int) -> Document:
    return {**racks(scales), "mqtt": {"host": "broker"}}


def plant(scales: int) -> Document:
    return {**logged(scales), "mqtt": {"host": "broker"}, "time": {"sntp": "clock"}}


def four_cells(variant: tuple[str, str], service: str) -> Document:
    """A platform with the "log" or with "mqtt". It is scale 5."""
    document = racks(4) if variant == RACK else site([variant] * 4)
    platform = {"id": 5, "sum": [1, 2, 3, 4], "unit": "kg", "capacity": 30_000, "interval": 10}
    document["scales"].append(platform | ({"record": {}} if service == "log" else {}))
    return document | ({"mqtt": {"host": "broker"}} if service == "mqtt" else {})


# What docs/memory.md promises of an ESP32 without PSRAM.
PLAIN_ESP32 = {
    **{f"four of {' in '.join(each)}": site([each] * 4) for each in sim.VARIANTS},
    **{
        f"a platform on {' in '.join(each)}, with {service}": four_cells(each, service)
        for each in sim.VARIANTS
        for service in ("log", "mqtt")
    },
}


def checked(document: Document) -> Config:
    return configuration.load(json.dumps(document).encode())


def most_scales(
    make: Callable[[int], Document], kind: str, holds: Callable[[Verdict], bool]
) -> int:
    """0 if not even the smallest such site holds."""
    least = len(sim.VARIANTS) if make is mixed else 1
    most = limits.MODULES if make is singles else limits.SCALES
    sizes = range(least, most + 1)
    held = bisect_left(sizes, True, key=lambda size: not holds(judge(checked(make(size)), kind)))
    return sizes[held - 1] if held else 0
