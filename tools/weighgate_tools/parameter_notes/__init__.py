"""One line on each parameter and action. They are for the reference and the page, not the board.

A family's own are in the file of its name.
"""

from importlib import import_module
from importlib.util import find_spec

_STORED = "As stored in the module; change it with the line settings."
_COMMON = {
    "decimals": "Digits after the point. The counts stay, so calibrate after changing it.",
    "division": "The step of the weight.",
    "capacity": "The largest weight; overload begins a little above it.",
    "stability_range": "The weight is stable while it moves less than this.",
    "zero_range": "How far from zero a zero command works, as a share of the capacity.",
    "power_on_zero_range": "How far from zero it zeroes at power-up, as a share of the capacity.",
    "zero_tracking_range": "A weight this close to zero is drawn to it; 0 is off.",
    "reply_delay": "A wait before each reply. It must stay within the module's timeout_ms.",
    "status": "The status bits, as the manual gives them.",
    "stored_baud": _STORED,
    "stored_format": _STORED,
    "stored_address": _STORED,
    "origin_gravity": "Gravity where it was calibrated.",
    "local_gravity": "Gravity where it is used.",
    "zero_code": "The converter's code at the calibrated zero.",
    "calibrate_zero": "Takes the empty scale as the calibrated zero.",
    "calibrate_span": "Takes the load on the scale as this weight.",
    "restart": "Restarts the module; its scale is out of service for a few seconds.",
}


def notes(model: str) -> dict[str, str]:
    """By name, for the rows of the model's table."""
    table = import_module(f"weighgate.families.{model}.parameters")
    rows = [row for _, group in table.PARAMETERS for row in group] + list(table.ACTIONS)
    own = f"{__name__}.{model}"
    known = _COMMON | (import_module(own).NOTES if find_spec(own) else {})
    return {row.name: known[row.name] for row in rows}
