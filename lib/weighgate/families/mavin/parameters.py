"""Mavin DNA1 / DL101: parameters and actions, by Modbus register and by ASCII letter."""

from weighgate.commissioning.parameters.rows import (
    ANY_LONG,
    ANY_WORD,
    CALIBRATION,
    CONFIRMED,
    HOLDING,
    LIVE,
    LONG,
    READING,
    RESCALES,
    RESETS_LINE,
    RESTARTS,
    SETTING,
    WORD,
    ZEROES,
    action,
    argument,
    coded,
    fixed,
    number,
    parameter,
    weight,
)

_FIVE_NIBBLES = 0xFFFFF
_WEIGHT = weight(1, _FIVE_NIBBLES)
_ANY_WEIGHT = weight(-0x7FFFFFFF, 0x7FFFFFFF)
_DIVISIONS = coded(1, (1, 2, 5, 10, 20, 50, 100, 200), "counts")
_RATES = coded(1, (5, 10, 20, 40), "Hz")
_POWER_ON_RANGES = coded(0, (0, 1, 2, 5, 10, 20, 50, 100, "unlimited"), "%")
_ZERO_RANGES = coded(0, (0, 1, 2, 4, 10, 20, 50, 100), "%")
_TRACKING_RANGES = coded(0, (0, 5, 10, 20, 30, 40, 50), "divisions", 1)
_GRAVITY = number(97500, 98500, "m/s2", 4)

# fmt: off
PARAMETERS = (
    ("scale", (
        parameter("decimals", SETTING | RESCALES, number(0, 3), HOLDING + 20, WORD, b"J"),
        parameter("division", SETTING, _DIVISIONS, HOLDING + 21, WORD, b"K"),
        parameter("capacity", SETTING, weight(1, 999_999), HOLDING + 16, LONG, b"P"),
    )),
    ("filter", (
        parameter("sample_rate", SETTING, _RATES, HOLDING + 18, WORD, b"E"),
        parameter("filter_depth", SETTING, number(0, 40), HOLDING + 19, WORD, b"F"),
        parameter("vibration_amplitude", SETTING, weight(1, 4_999_995), HOLDING + 12, LONG, b"G"),
        parameter("creep_tracking", SETTING, number(0, 10), HOLDING + 25, WORD, b"Q"),
    )),
    ("zero", (
        parameter("power_on_zero_range", SETTING, _POWER_ON_RANGES, HOLDING + 22, WORD, b"L"),
        parameter("zero_range", SETTING, _ZERO_RANGES, HOLDING + 23, WORD, b"M"),
        parameter("zero_tracking_range", SETTING, _TRACKING_RANGES, HOLDING + 24, WORD, b"N"),
    )),
    ("calibration", (
        parameter("origin_gravity", SETTING | CALIBRATION, _GRAVITY, None, LONG, b"X"),
        parameter("local_gravity", SETTING | CALIBRATION, _GRAVITY, None, LONG, b"Y"),
        parameter("zero_code", READING, ANY_LONG, HOLDING + 14, LONG, b"O"),
    )),
    ("readings", (
        parameter("last_stable_weight", LIVE, _ANY_WEIGHT, HOLDING + 2, LONG, b"C"),
        parameter("piece_count", LIVE, ANY_LONG, HOLDING + 10, LONG, b"W"),
        parameter("internal_code", READING, ANY_LONG, HOLDING + 6, LONG, b"A"),
        parameter("raw_code", READING, ANY_LONG, HOLDING + 8, LONG, b"V"),
    )),
    ("identity", (
        parameter("firmware_version", READING, ANY_WORD, HOLDING + 0, WORD, b"D"),
    )),
    ("line", (
        parameter("reply_delay", SETTING, number(0, 63, "ms", 1), HOLDING + 26, WORD, b"U"),
    )),
)

ACTIONS = (
    action("force_zero", ZEROES, HOLDING + 29, b"R", fixed(2)),
    action("set_count_sample", 0, HOLDING + 10, b"W",
           argument("pieces", number(1, _FIVE_NIBBLES), LONG), shows="piece_count"),
    action("calibrate_zero", CALIBRATION, HOLDING + 14, b"O", fixed(0, LONG)),
    action("calibrate_span", CALIBRATION, HOLDING + 14, b"O", argument("weight", _WEIGHT, LONG)),
    action("restart", RESTARTS, HOLDING + 30, b"S", fixed(1)),
    action("factory_reset", CONFIRMED | RESCALES | RESTARTS | RESETS_LINE, HOLDING + 31, b"T",
           fixed(1)),
)
# fmt: on

BLOCKS = ((HOLDING + 0, 27),)
