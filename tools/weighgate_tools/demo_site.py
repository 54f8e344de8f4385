"""The site that the demo simulates: all seven variants on one wire, with loads that move."""

import math
import time
from typing import Any

from weighgate_tools import demo_bagger, sim
from weighgate_tools.demo_porter import LEGS, SILO
from weighgate_tools.sim.pty_bus import PtyBus

_MODULES = (
    # name, model, protocol, address, decimals
    ("rack", "sj101t", "modbus-rtu", 1, 1),
    ("bench", "mavin", "mavin-ascii", 0x11, 1),
    ("packer", "mavin", "modbus-rtu", 0x92, 3),
    ("hopper", "gm7701", "gm-sp1", 2, 1),
    ("belt", "gm7701", "modbus-rtu", 3, 2),
    ("mixer", "gm7701", "modbus-ascii", 4, 1),
    ("platform", "tr010", "modbus-rtu", 5, 2),
)
_BAGGER_ADDRESS = 6
_LEG_DECIMALS = 2
_LEG_GAINS = (1.024, 0.981, 1.009, 0.972)  # a little out, for a calibration to mend
_LEG_FULL_KG = 300
WHAT_TO_SEE = (
    'Set-point   "Silo full", on the page; the Hopper has a rate of flow\n'
    'Alarm       "Refill bin 1", above every view'
)
# Once acknowledged it stays so, since its hysteresis is more than the bin is ever filled.
_ALARM = {"id": 1, "name": "Refill bin 1", "scale": 5, "below": 100, "hysteresis": 300}
_STEP_S = 14  # each load fills, rests, empties and rests in this time
_MOVING_S = 2


def configuration(field_port: str) -> dict[str, Any]:
    modules = [
        {"name": name, "model": model, "protocol": protocol, "port": field_port}
        | {"address": address, "poll_ms": 100}
        for name, model, protocol, address, _ in _MODULES
    ]
    rack_names = [f"Silo leg {n}" for n in range(1, 5)] + [f"Bin {n}" for n in range(1, 7)]
    scales: list[dict[str, Any]] = [
        {"id": channel, "name": name, "module": "rack", "channel": channel, "unit": "kg"}
        for channel, name in enumerate(rack_names, 1)
    ]
    for scale_id, (name, *_) in enumerate(_MODULES[1:], 11):
        unit = "g" if name == "bench" else "kg"
        scales.append({"id": scale_id, "name": name.title(), "module": name, "unit": unit})
    scales[-1]["record"] = {"above": 5}
    scales[12]["flow"] = {"over_s": 2}  # the hopper
    silo = {"id": SILO, "name": "Silo", "sum": [1, 2, 3, 4], "unit": "kg"}
    scales.append(silo | {"capacity": 1500, "interval": 0.5})
    setpoints = [{"id": 1, "name": "Silo full", "scale": SILO, "on_at": 1000, "off_at": 800}]
    bagger = {"name": demo_bagger.MODULE, "model": "gm7701", "protocol": "modbus-rtu"}
    modules.append(bagger | {"port": field_port} | {"address": _BAGGER_ADDRESS, "poll_ms": 20})
    scales.append(
        {"id": demo_bagger.SCALE, "name": "Bag", "module": demo_bagger.MODULE, "unit": "kg"}
    )
    site: dict[str, Any] = {"modules": modules, "scales": scales, "setpoints": setpoints}
    site["alarms"] = [_ALARM]
    site["fillers"] = [demo_bagger.FILLER]
    return {"version": 1, **site, "metrics": {}}


def make_bus(only_the_silo: bool = False) -> PtyBus:
    modules = []
    for _, model, protocol, address, decimals in _MODULES:
        modules.append(sim.create(model, protocol, address))
        for channel in _channels(model):
            modules[-1].set_decimals(decimals, channel)
    for leg in range(1, LEGS + 1):
        modules[0].set_decimals(_LEG_DECIMALS, leg)
    if only_the_silo:
        return PtyBus(modules[:1], check_baud=True)  # or a scan would find it at each rate
    modules.append(sim.create("gm7701", "modbus-rtu", _BAGGER_ADDRESS))
    modules[-1].set_decimals(demo_bagger.DECIMALS)
    return PtyBus(modules)


def bagger_on(bus: PtyBus) -> sim.Module:
    return bus.modules[len(_MODULES)]


def load_silo(bus: PtyBus, load_kg: float) -> None:
    """At rest, and evenly on its legs."""
    with bus.lock:
        for leg in range(1, LEGS + 1):
            bus.modules[0].set_load(round(_leg_counts(leg, load_kg / LEGS)), leg)


def move_loads(bus: PtyBus, legs_kg: list[float] | None = None) -> None:
    """`legs_kg` is on the silo in place of its filling."""
    now_s = time.monotonic()
    with bus.lock:
        for number, (module, (_, model, *_)) in enumerate(zip(bus.modules, _MODULES)):
            for channel in _channels(model):
                # The silo's four legs fill together.
                lag_s = 2 * number + (0 if channel <= 4 else 3 * channel)
                share, stable = _fill_share((now_s + lag_s) % _STEP_S)
                full_counts = 2400 + 700 * number + 110 * channel
                counts = share * full_counts
                if number == 0 and channel <= LEGS:
                    load_kg = legs_kg[channel - 1] if legs_kg else share * _LEG_FULL_KG
                    counts = _leg_counts(channel, load_kg)
                module.set_load(round(counts), channel, stable)


def _leg_counts(leg: int, load_kg: float) -> float:
    return load_kg * _LEG_GAINS[leg - 1] * 10**_LEG_DECIMALS


def _channels(model: str) -> range:
    return range(1, 11 if model == "sj101t" else 2)


def _fill_share(at_s: float) -> tuple[float, bool]:
    """How full, from 0 to 1, and whether at rest."""
    emptying_s = at_s - 0.65 * _STEP_S
    if at_s < _MOVING_S:
        return math.sin(at_s / _MOVING_S * math.pi / 2), False
    if emptying_s < 0:
        return 1, True
    return (1 - emptying_s / _MOVING_S, False) if emptying_s < _MOVING_S else (0, True)
