"""Two scales and their sum, on modules that each read their manual in some way."""

from collections.abc import Container
from typing import Any

from weighgate_tools import sim
from weighgate_tools.soak.dice import Dice
from weighgate_tools.soak.people.plant import PORT

SUM = 9
CAPACITY_KG = 20
# Every attribute of docs/simulators.md, "Where a manual leaves room", with its choices.
_READINGS: dict[str, dict[str, tuple]] = {
    "sj101t": {
        "status_bits": ("commands", "table"),
        "calibration_coding": ("procedure", "table"),
        "one_byte_calibration_status": (False, True),
        "misdrawn_capacity_reply": (False, True),
        "commits_calibration": (True, True, False),
        "settings_wait_for_span": (False, True),
        "write_only_reads": ("value", "zero", "refused"),
    },
    "mavin": {
        "short_exceptions": (False, True),
        "refuses_silently": (False, True),
        "firmware_version": (0x4B, 0x4B, 0x4B, 0x82, 0x3F),
    },
    "gm7701": {
        "low_byte_first": (False, False, True),
        "low_byte_order": ("CDAB", "BADC", "DCBA"),
        "swaps_single_registers": (False, True),
        "swaps_order_mark": (True,) * 9 + (False,),
        "reset_resets_line": (False, True),
        "startup_us": (2_000_000, 3_000_000),
    },
    "tr010": {"zero_calibration_moves_reading": (True, False)},
}


class Layout:
    def __init__(self, dice: Dice, models: Container[str], knows_never_empty: bool) -> None:
        self.zeroes_at_power_up = dice.below(5) == 0
        self.modules: dict[str, Any] = {}
        self.config: dict[str, Any] = {"version": 1, "modules": [], "scales": []}
        self.per_gram: dict[int, float] = {}  # by scale, as it was commissioned
        variants = [each for each in sim.VARIANTS if each[0] in models]
        model, protocol = dice.choice(variants)
        self._add(dice, "a", model, protocol, (2, 7) if model == "sj101t" else (1,))
        if model != "sj101t":
            model, protocol = dice.choice(((model, protocol), dice.choice(variants)))
            self._add(dice, "b", model, protocol, (1,))
        marks = {"never_empty": True} if self.zeroes_at_power_up and knows_never_empty else {}
        self.config["scales"].append({"id": SUM, "sum": [1, 2], **marks})

    def _add(self, dice: Dice, name: str, model: str, protocol: str, channels: tuple) -> None:
        address = sim.create(model, protocol).address + 2 * len(self.modules) + dice.below(2)
        module: Any = sim.create(model, protocol, address)
        module.power_on_zero = self.zeroes_at_power_up
        for attribute, choices in _READINGS[model].items():
            setattr(module, attribute, dice.choice(choices))
        entry = {"name": name, "model": model, "protocol": protocol, "address": address}
        if model == "sj101t":
            entry["status_bits"] = module.status_bits
        self.modules[name] = module
        self.config["modules"].append({**entry, "port": PORT, "poll_ms": 900})
        for channel in channels:
            number = len(self.config["scales"]) + 1
            self.per_gram[number] = _commission(dice, module, channel)
            scale = {"id": number, "module": name, "channel": channel, "unit": "kg"}
            self.config["scales"].append(scale)


def _commission(dice: Dice, module: Any, channel: int) -> float:
    """Returns what it reads for a gram. Some were set up with the point in the wrong place."""
    cell, decimals = module.cell(channel), dice.between(2, 3)
    cell.calibrate_span(100_000, 10 ** (decimals + 1))
    if module.model == "gm7701" and dice.below(3) == 0:  # finely, and with a light weight
        decimals, cell.division = 4, 5
        cell.calibrate_span(1944, 1944)
    module.set_capacity(CAPACITY_KG * 10**decimals, channel)
    misplaced = decimals == 2 and dice.below(3) == 0
    module.set_decimals(decimals + misplaced, channel)
    return 0.0001 if misplaced else 0.001
