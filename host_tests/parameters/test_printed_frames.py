"""The requests that the manuals print, byte for byte. Where one prints no CRC, it is added."""

import pytest

from support.bench_module import done
from support.world import rtu_frame


def with_crc(text):
    return rtu_frame(bytes.fromhex(text)).hex()


GM_SP1 = [
    ("get", "stability_range", "02 30 31 31 52 4D 52 38 39 0D 0A"),
    ("set", {"division": 5}, "02 30 31 31 57 44 43 30 35 30 31 30 30 30 30 36 30 0D 0A"),
    ("set", {"zero_range": 50}, "02 30 31 31 57 5A 52 35 30 30 38 0D 0A"),
    ("calibrate_zero", {}, "02 30 31 31 43 5A 59 39 34 0D 0A"),
    ("calibrate_span", {"weight": 200}, "02 30 31 31 43 47 59 30 30 30 32 30 30 36 35 0D 0A"),
    (
        "set_zero_signal",
        {"zero_signal": "1.2610"},
        "02 30 31 31 43 5A 4E 30 31 32 36 31 30 38 31 0D 0A",
    ),
    (
        "set_span_signal",
        {"span_signal": "0.1940", "span_weight": 200},
        "02 30 31 31 43 47 4E 30 30 31 39 34 30 30 30 30 32 30 30 35 36 0D 0A",
    ),
]
GM_CAPACITY = {"capacity": 0x17318, "division": 2}
GM_RTU = [("set", GM_CAPACITY, "01 10 00 C8 00 02 04 00 01 73 18 8A A3")]
GM_ASCII = [("set", GM_CAPACITY, b":011000C80002040001731895\r\n".hex())]
MAVIN_ASCII = [
    ("get", name, f"11 {ord(letter):02X} 3F {checksum:02X} 0D")
    for name, letter, checksum in [
        ("internal_code", "A", 0x11),
        ("last_stable_weight", "C", 0x13),
        ("firmware_version", "D", 0x14),
        ("sample_rate", "E", 0x15),
        ("filter_depth", "F", 0x16),
        ("vibration_amplitude", "G", 0x17),
        ("decimals", "J", 0x1A),
        ("division", "K", 0x1B),
        ("power_on_zero_range", "L", 0x1C),
        ("zero_range", "M", 0x1D),
        ("zero_tracking_range", "N", 0x1E),
        ("zero_code", "O", 0x1F),
        ("capacity", "P", 0x20),
        ("creep_tracking", "Q", 0x21),
        ("reply_delay", "U", 0x25),
        ("raw_code", "V", 0x26),
        ("piece_count", "W", 0x27),
        ("origin_gravity", "X", 0x28),
        ("local_gravity", "Y", 0x29),
    ]
] + [
    ("set", {"capacity": 9666}, "11 50 32 3C 35 32 30 66 0D"),
    ("restart", {}, "11 53 41 25 0D"),
    ("factory_reset", {}, "11 54 41 26 0D"),
]
SJ101T = [
    ("set", {"filter": "strong"}, with_crc("01 06 00 6E 00 02")),
    ("set_power_on_zero", {"off_mask": 1}, with_crc("01 06 00 1D 00 01")),
    ("set", {"capacity": 200000}, with_crc("01 10 00 28 00 02 04 00 03 0D 40")),
    ("get", "calibration_status", with_crc("01 03 00 64 00 01")),
    ("calibrate_zero", {}, with_crc("01 06 00 26 00 01")),
    ("calibrate_span", {"weight": 200}, with_crc("01 06 00 27 00 01")),
]
TR010 = [
    (
        "zero",
        {"only_if_stable": False},
        "01 10 10 00 00 06 0C 47 43 01 01 FE FE 00 02 00 00 00 00 1D F1",
    ),
    ("handshake", {}, with_crc("01 10 10 00 00 04 08 47 43 00 00 FF FF 00 00")),
    (
        "set_factor",
        {"factor": "1.123"},
        with_crc("01 10 10 00 00 06 0C 47 43 33 33 CC CC 00 02 00 11 22 B8"),
    ),
]


@pytest.mark.parametrize(
    "model, protocol, vectors",
    [
        ("gm7701", "gm-sp1", GM_SP1),
        ("gm7701", "modbus-rtu", GM_RTU),
        ("gm7701", "modbus-ascii", GM_ASCII),
        ("mavin", "mavin-ascii", MAVIN_ASCII),
        ("sj101t", "modbus-rtu", SJ101T),
        ("tr010", "modbus-rtu", TR010),
    ],
)
def test_requests_are_as_printed(bench, model, protocol, vectors):
    it = bench(model, protocol)
    for what, values, frame in vectors:
        it.sim.set_load(200 if what == "calibrate_span" else 0)
        it.world.line.transcript = []
        if what == "get":
            it.value(values)
        else:
            done(it.set(**values) if what == "set" else it.do(what, **values))
        assert bytes.fromhex(frame) in it.sent(), (what, values)


def test_the_uset_exchange_is_as_printed(bench):
    it = bench("gm7701")
    it.post("line", baud=57600, protocol="modbus-ascii", format="7E1", address=1)
    it.power_cycle()
    it.world.run(ms=1000)
    assert [frame.hex(" ").upper() for frame in it.sent() if b"USET" in frame][-3:] == [
        "02 30 30 55 53 45 54 31 36 38 0D 0A",
        "02 30 30 55 53 45 54 32 36 39 0D 0A",
        "02 30 30 55 53 45 54 33 30 31 32 31 30 30 36 32 0D 0A",
    ]
