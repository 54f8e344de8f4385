"""SJ-101T: parameters and actions. Registers are channel 1's; its link finds the rest."""

from weighgate.commissioning.parameters.rows import (
    ANY_WORD,
    CALIBRATION,
    CONSULTED,
    FLAG,
    HEX,
    HOLDING,
    LONG,
    READING,
    REPEATABLE,
    RESCALES,
    SAVED,
    SETTING,
    action,
    argument,
    bits,
    coded,
    number,
    parameter,
    weight,
)
from weighgate.families.sj101t.facts import FACTS

_WEIGHT = weight(1, 0x7FFFFFFF)
_CHANNEL_MASK = number(0, 0x3FF)
_DECIMALS = number(0, 3)

# fmt: off
PARAMETERS = (
    ("scale", (
        parameter("decimals", SETTING | RESCALES, _DECIMALS, HOLDING + 80),
        parameter("division", SETTING, coded(0, (1, 2, 5), "counts"), HOLDING + 90),
        parameter("capacity", SETTING, _WEIGHT, HOLDING + 40, LONG),
        parameter("calibration_weight", SETTING, _WEIGHT, HOLDING + 60, LONG),
    )),
    ("filter", (
        parameter("filter", SETTING, coded(0, ("weak", "medium", "strong")), HOLDING + 110),
    )),
    ("zero", (
        parameter("power_on_zero", SAVED, coded(0, ("on", "off")), HOLDING + 29, bits(0)),
    )),
    ("readings", (
        parameter("status", READING, HEX, HOLDING + 20, bits(0, 8)),
        parameter("unstable_at_power_on", READING, FLAG, HOLDING + 20, bits(0)),
        parameter("decimals_in_use", CONSULTED, _DECIMALS, HOLDING + 25, bits(12, 4)),
        parameter("calibration_status", READING, HEX, HOLDING + 100),
    )),
    ("line", (
        parameter("stored_baud", READING, coded(0, FACTS.BAUDS), HOLDING + 30),
        parameter("stored_format", READING, coded(0, FACTS.FORMATS["modbus-rtu"]), HOLDING + 31),
        parameter("stored_address", READING, ANY_WORD, HOLDING + 32),
    )),
)
# fmt: on

ACTIONS = (
    action(
        "set_power_on_zero", REPEATABLE, HOLDING + 29, None, argument("off_mask", _CHANNEL_MASK)
    ),
    action("calibrate_zero", CALIBRATION, HOLDING + 38, None),
    action("calibrate_span", CALIBRATION, HOLDING + 39, None, argument("weight", _WEIGHT, LONG)),
)

BLOCKS = ((HOLDING + 20, 8), (HOLDING + 30, 3), (HOLDING + 40, 60), (HOLDING + 110, 10))
