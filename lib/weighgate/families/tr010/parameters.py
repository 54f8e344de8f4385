"""EH-TR010: parameters and actions. An action with a code is a command at 0x1000."""

from weighgate.commissioning.parameters.rows import (
    ANY_LONG,
    ANY_WORD,
    CALIBRATES,
    CALIBRATION,
    CHARS,
    COIL,
    CONFIRMED,
    CONSULTED,
    DISCRETE,
    FLAG,
    HEX,
    HOLDING,
    INPUT,
    LIVE,
    LONG,
    READING,
    REPEATABLE,
    RESCALES,
    SETTING,
    TEXT,
    WEIGHTLESS,
    WORD,
    WRITABLE,
    ZEROES,
    action,
    argument,
    bits,
    coded,
    float32,
    number,
    one_of,
    parameter,
    weight,
)

_COMMANDS = HOLDING + 0x1000

_MOST = 0x7FFFFFFF
_WEIGHT = weight(1, _MOST)
_POINT = weight(0, _MOST)
_ANY_WEIGHT = weight(-_MOST, _MOST)
_DIVISIONS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)
_UNITS = coded(0, ("kg", "g", "t", "lb", "N", "kN", "mL", "L", "kL"))
_PERCENT = number(0, 100, "%")
_STRENGTH = number(0, 3)
_RANGE = number(0, 2)
_STABILITY_RANGES = coded(0, tuple(range(1, 11)), "divisions")
_TRACKING_RANGES = coded(0, tuple(range(0, 50, 5)), "divisions", 1)
_FACTOR = number(1, _MOST, None, 6)
_GRAVITY = number(9_700_000, 9_900_000, "m/s2", 6)
_FORMATS = coded(0, ("8N2", "8O1", "8E1", "8S1", "8N1"))
# As in `facts`, which would bring those of every family into a heap that has no room for them.
_BAUDS = (600, 1200, 2400, 4800, 9600, 14400, 19200, 28800) + (
    (38400, 57600, 76800, 96000, 115200, 160000, 200000, 250000)
)
_IF_STABLE = argument("only_if_stable", FLAG, WORD, 1)
_SAMPLES = argument("samples", number(0, 100), WORD, 10)

# fmt: off
PARAMETERS = (
    ("scale", (
        parameter("decimals", SETTING | RESCALES, number(0, 4), HOLDING + 66),
        parameter("unit", SETTING | RESCALES, _UNITS, HOLDING + 67),
        parameter("division", SETTING, one_of(_DIVISIONS, "counts"), HOLDING + 65),
        parameter("capacity", SETTING, _WEIGHT, HOLDING + 68, LONG),
        parameter("finer_division_below", SETTING, _POINT, HOLDING + 86, LONG),
        parameter("coarser_division_from", SETTING, _POINT, HOLDING + 88, LONG),
        parameter("range", READING, _RANGE, HOLDING + 64),
    )),
    ("filter", (
        parameter("filter_mode", SETTING, coded(0, ("moving-average",)), HOLDING + 70),
        parameter("filter_strength", SETTING, _STRENGTH, HOLDING + 71),
        parameter("stability_range", SETTING, _STABILITY_RANGES, HOLDING + 72),
        parameter("creep_compensation", SETTING, FLAG, HOLDING + 78, bits(0)),
        parameter("flicker_suppression", SETTING, FLAG, HOLDING + 78, bits(1)),
    )),
    ("zero", (
        parameter("power_on_zero_range", SETTING, _PERCENT, HOLDING + 73),
        parameter("zero_range", SETTING, _PERCENT, HOLDING + 74),
        parameter("zero_tracking_mode", SETTING, coded(0, ("gross", "net")), HOLDING + 75),
        parameter("zero_tracking_range", SETTING, _TRACKING_RANGES, HOLDING + 76),
        parameter("zero_tracking_speed", SETTING, _STRENGTH, HOLDING + 77),
    )),
    ("io", (
        parameter("io_mode", SETTING | CONSULTED, coded(0, ("unused", "input", "output")),
                  HOLDING + 53),
        parameter("output_closed", WRITABLE, FLAG, COIL + 0),
        parameter("input_closed", READING, FLAG, DISCRETE + 7),
        parameter("io_parameter_1", SETTING, ANY_LONG, HOLDING + 54, LONG),
        parameter("io_parameter_2", SETTING, ANY_LONG, HOLDING + 56, LONG),
        parameter("io_parameter_3", SETTING, ANY_LONG, HOLDING + 58, LONG),
        parameter("io_parameter_4", SETTING, ANY_LONG, HOLDING + 60, LONG),
    )),
    ("user", (
        parameter("user_register_2", SETTING, ANY_WORD, HOLDING + 2),
        parameter("user_register_3", SETTING, ANY_WORD, HOLDING + 3),
        parameter("user_register_4", SETTING, ANY_WORD, HOLDING + 4),
    )),
    ("calibration", (
        parameter("zero_code", SETTING | CALIBRATION, ANY_LONG, HOLDING + 80, LONG),
        parameter("calibration_factor", SETTING | CALIBRATION, float32(1, _MOST), HOLDING + 82,
                  LONG),
        parameter("recorded_gravity", SETTING | CALIBRATES | CONFIRMED,
                  float32(9_700_000, 9_900_000, "m/s2"), HOLDING + 84, LONG),
        parameter("factor_in_use", READING, _FACTOR, INPUT + 35, LONG),
        parameter("origin_gravity", READING, _GRAVITY, INPUT + 37, LONG),
        parameter("local_gravity", READING, _GRAVITY, INPUT + 39, LONG),
    )),
    ("readings", (
        parameter("temperature", READING, number(-540, 735, "°C", 1), INPUT + 7, bits(8, 8)),
        parameter("signal", CONSULTED, number(-_MOST, _MOST, "mV", 3), INPUT + 41, LONG),
        parameter("division_in_use", READING, coded(0, _DIVISIONS, "counts"), INPUT + 7,
                  bits(4, 4)),
        parameter("holding", READING, FLAG, DISCRETE + 6),
        parameter("held_gross", LIVE, _ANY_WEIGHT, INPUT + 8, LONG),
        parameter("held_net", LIVE, _ANY_WEIGHT, INPUT + 10, LONG),
        parameter("has_total", READING, FLAG, INPUT + 7, bits(0)),
        parameter("total_net", READING, _ANY_WEIGHT, INPUT + 18, LONG),
        parameter("total_count", READING, ANY_WORD, INPUT + 20),
        parameter("gross_code", READING, ANY_LONG, INPUT + 12, LONG),
        parameter("tare_code", READING, ANY_LONG, INPUT + 14, LONG),
        parameter("net_code", READING, ANY_LONG, INPUT + 16, LONG),
        parameter("status", CONSULTED, HEX, INPUT + 6),
    )),
    ("identity", (
        parameter("model_code", READING, HEX, INPUT + 21),
        parameter("hardware_version", READING, ANY_WORD, INPUT + 22),
        parameter("software_version", READING, ANY_WORD, INPUT + 23),
        parameter("software_checksum", READING, HEX, INPUT + 34),
        parameter("label", READING, TEXT, INPUT + 24, CHARS),
    )),
    ("line", (
        parameter("reply_delay", SETTING, number(0, 255, "ms"), HOLDING + 52),
        parameter("stored_mode", READING, ANY_WORD, HOLDING + 48),
        parameter("stored_baud", READING, coded(0, _BAUDS), HOLDING + 49),
        parameter("stored_format", READING, _FORMATS, HOLDING + 50),
        parameter("stored_address", READING, ANY_WORD, HOLDING + 51),
    )),
)

ACTIONS = (
    action("hold", REPEATABLE, COIL + 10, None, shows="holding"),
    action("release_hold", REPEATABLE, COIL + 11, None, shows="holding"),
    action("accumulate", 0, COIL + 12, None, shows="total_count"),
    action("clear_totals", REPEATABLE, COIL + 13, None, shows="total_count"),
    action("handshake", 0, _COMMANDS, b"\x00\x00"),
    action("zero", ZEROES, _COMMANDS, b"\x01\x01", _IF_STABLE,
           argument("temporary", FLAG, WORD, 0)),
    action("tare", 0, _COMMANDS, b"\x02\x02", _IF_STABLE),
    action("switch_hold", 0, _COMMANDS, b"\x03\x03",
           argument("to", coded(0, ("opposite", "on", "off")), WORD, 0), shows="holding"),
    action("change_totals", 0, _COMMANDS, b"\x04\x04",
           argument("operation", coded(0, ("add", "clear"))), _IF_STABLE, shows="total_count"),
    action("calibrate_zero", CALIBRATION, _COMMANDS, b"\x30\x30", _SAMPLES),
    action("calibrate_span", CALIBRATION, _COMMANDS, b"\x31\x31",
           argument("weight", _WEIGHT, LONG), _SAMPLES),
    action("set_factor", CALIBRATION | WEIGHTLESS, _COMMANDS, b"\x33\x33",
           argument("factor", _FACTOR, LONG), shows="factor_in_use"),
    action("correct_gravity", CALIBRATION | WEIGHTLESS, _COMMANDS, b"\x32\x32",
           argument("gravity", _GRAVITY, LONG), shows="local_gravity"),
    action("store_protected", 0, _COMMANDS, b"\x34\x34"),
    action("switch_range", CONFIRMED | RESCALES, _COMMANDS, b"\x40\x40",
           argument("range", _RANGE), argument("copy", FLAG, WORD, 0), shows="range"),
    action("reset_range", CONFIRMED | RESCALES, _COMMANDS, b"\x41\x41"),
)

BLOCKS = (
    (INPUT + 6, 37), (DISCRETE + 0, 8),
    (HOLDING + 2, 3), (HOLDING + 48, 14), (HOLDING + 64, 15), (HOLDING + 80, 10),
)
# fmt: on
