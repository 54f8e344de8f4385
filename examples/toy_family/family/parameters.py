from weighgate.commissioning.parameters.rows import (
    CALIBRATION,
    HOLDING,
    LONG,
    RESCALES,
    SETTING,
    action,
    argument,
    number,
    one_of,
    parameter,
    weight,
)

_WEIGHT = weight(1, 999_999)
_SCALE = (
    parameter("decimals", SETTING | RESCALES, number(0, 3), HOLDING + 3),
    parameter("division", SETTING, one_of((1, 2, 5), "counts"), HOLDING + 6),
    parameter("capacity", SETTING, _WEIGHT, HOLDING + 4, LONG),
)
_ZERO = (parameter("power_on_zero_range", SETTING, number(0, 20, "%"), HOLDING + 7),)

PARAMETERS = (("scale", _SCALE), ("zero", _ZERO))
ACTIONS = (
    action("calibrate_zero", CALIBRATION, HOLDING + 21, None),
    action("calibrate_span", CALIBRATION, HOLDING + 22, None, argument("weight", _WEIGHT, LONG)),
)
BLOCKS = ((HOLDING + 3, 5),)
