"""GM7701: parameters and actions, by Modbus register and by GM-SP1 code.

Millivolts have four decimals in GM-SP1 and three in Modbus, so those rows stand twice. In GM-SP1
a value has as many digits as its highest, and a sign if its lowest is negative.
"""

from weighgate.commissioning.parameters.rows import (
    CALIBRATES,
    CALIBRATION,
    COIL,
    CONFIRMED,
    CONSULTED,
    FLAG,
    HOLDING,
    LONG,
    READING,
    RESCALES,
    RESETS_LINE,
    RESTARTS,
    SAVED,
    SETTING,
    WEIGHTLESS,
    WORD,
    WRITABLE,
    action,
    argument,
    fixed,
    number,
    one_of,
    parameter,
    weight,
)

_SP1_WEIGHT = weight(1, 999_999)
_WEIGHT = weight(1, 2_500_000)
_DIVISIONS = one_of((1, 2, 5, 10, 20, 50), "counts")
_TRACKING_TIMES = one_of((5, 10, 15, 20), "s", 1)
_SP1_MV = number(-999_999, 999_999, "mV", 4)
_MV = number(-99_999, 99_999, "mV", 3)
_RECORD = SAVED | CALIBRATES  # a restore hands these to the weightless actions
_WEIGHTLESS = CALIBRATION | WEIGHTLESS

# fmt: off
PARAMETERS = (
    ("scale", (
        parameter("decimals", SETTING | RESCALES, number(0, 4), HOLDING + 107, WORD, b"PT"),
        parameter("division", SETTING, _DIVISIONS, HOLDING + 108, WORD, b"DD"),
        parameter("capacity", SETTING, _WEIGHT, HOLDING + 200, LONG),
        parameter("capacity", SETTING, _SP1_WEIGHT, None, LONG, b"CP"),
        parameter("unit_code", SETTING, number(0, 3), HOLDING + 106, WORD, b"UN"),
    )),
    ("filter", (
        parameter("filter_level", SETTING, number(0, 9), HOLDING + 100, WORD, b"FL"),
        parameter("stability_range", SETTING, number(1, 9, "divisions"), HOLDING + 101, WORD,
                  b"MR"),
        parameter("stability_time", SETTING, number(1, 10, "s", 1), HOLDING + 102, WORD, b"MT"),
    )),
    ("zero", (
        parameter("zero_range", SETTING, number(1, 99, "%"), HOLDING + 105, WORD, b"ZR"),
        parameter("zero_tracking_range", SETTING, number(0, 9, "divisions"), HOLDING + 103, WORD,
                  b"TR"),
        parameter("zero_tracking_time", SETTING, _TRACKING_TIMES, HOLDING + 104, WORD, b"TT"),
    )),
    ("calibration", (
        parameter("zero_signal", _RECORD, _MV, HOLDING + 206, LONG),
        parameter("span_signal", _RECORD, _MV, HOLDING + 208, LONG),
        parameter("span_weight", _RECORD, _WEIGHT, HOLDING + 210, LONG),
    )),
    ("readings", (
        parameter("signal", CONSULTED, _MV, HOLDING + 202, LONG),
        parameter("signal", CONSULTED, _SP1_MV, None, LONG, b"AM"),
        parameter("signal_above_zero", CONSULTED, _MV, HOLDING + 204, LONG),
        parameter("signal_above_zero", CONSULTED, _SP1_MV, None, LONG, b"RM"),
        parameter("stable", READING, FLAG, COIL + 300),
        parameter("overloaded", READING, FLAG, COIL + 301),
        parameter("at_zero", READING, FLAG, COIL + 302),
        parameter("negative", READING, FLAG, COIL + 303),
        parameter("faulty", READING, FLAG, COIL + 304),
    )),
    ("line", (
        parameter("low_byte_first", WRITABLE, FLAG, COIL + 414),
    )),
)

ACTIONS = (
    action("calibrate_zero", CALIBRATION, HOLDING + 202, b"1CZY", fixed(1, LONG)),
    action("calibrate_span", CALIBRATION, HOLDING + 204, None, argument("weight", _WEIGHT, LONG)),
    action("calibrate_span", CALIBRATION, None, b"1CGY", argument("weight", _SP1_WEIGHT)),
    action("set_zero_signal", _WEIGHTLESS, HOLDING + 206, None,
           argument("zero_signal", number(20, 8000, "mV", 3), LONG), shows="zero_signal"),
    action("set_zero_signal", _WEIGHTLESS, None, b"1CZN",
           argument("zero_signal", number(200, 80_000, "mV", 4))),
    action("set_span_signal", _WEIGHTLESS, HOLDING + 208, None,
           argument("span_signal", number(1, 10_000, "mV", 3), LONG),
           argument("span_weight", _WEIGHT, LONG), shows="span_signal"),
    action("set_span_signal", _WEIGHTLESS, None, b"1CGN",
           argument("span_signal", number(1, 100_000, "mV", 4)),
           argument("span_weight", _SP1_WEIGHT)),
    action("restart", RESTARTS, COIL + 412, b"AORB"),
    action("factory_reset", CONFIRMED | RESCALES | RESTARTS | RESETS_LINE, COIL + 413, b"AORS"),
)
# fmt: on

BLOCKS = ((HOLDING + 100, 9), (HOLDING + 200, 12), (COIL + 300, 5))
