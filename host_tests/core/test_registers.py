"""The register map and the exceptions, as a PLC on the RTU port sees them."""

import math
import struct

import pytest

from support.world import PLC, module, scale

h = bytes.fromhex


@pytest.fixture
def plant(make_world):
    def make(**modbus):
        rtu = {"port": PLC, "address": 1, "baud": 115200, "format": "8N1"}
        scales = [
            scale(1, "m"),
            scale(128, "m", channel=2, unit="t"),
            {"id": 3, "module": "m", "channel": 3},
        ]
        world = make_world(
            {"modules": [module("m", "sj101t")], "scales": scales, "modbus": {"rtu": rtu, **modbus}}
        )
        world.sims["m"].set_load(-16777217)
        world.sims["m"].set_decimals(2)
        world.sims["m"].set_load(5, 2, stable=False)
        world.run_until_online()
        return world

    return make


def read(world, first, count, function=3):
    reply = world.plc(struct.pack(">BHH", function, first, count))
    assert reply[:2] == bytes([function, 2 * count])
    return reply[2:]


@pytest.mark.parametrize("function", [3, 4])
def test_header_and_weight_table(plant, function):
    world = plant()
    header = read(world, 0, 4, function)
    assert (header[:2], header[4:]) == (h("0001"), h("12345678"))
    rows = list(struct.iter_unpack(">iHH", read(world, 100, 124, function)))
    assert [(net, status & 0xFFF, form) for net, status, form in rows[:3]] == [
        (-16777217, 0x03, 0x0002),
        (-(2**31), 0x80, 0xFF00),  # an id with no scale
        (0, 0x07, 0xFF00),
    ]
    net, status, form = struct.unpack(">iHH", read(world, 608, 4, function))
    assert (net, status & 0xFFF, form) == (5, 0x01, 0x0200)


def test_the_sample_counter_counts_samples(plant):
    world = plant()
    counter, samples = world.registers(102, 1)[0] >> 12, world.site.modules[0].samples
    world.run_until(lambda: world.site.modules[0].samples == samples + 21)
    assert world.registers(102, 1)[0] >> 12 == (counter + 21) % 16


def test_detail_block(plant):
    world = plant()
    assert world.post("/api/scales/1/preset-tare", {"tare": "0.83"}).status == 200
    block = read(world, 1000, 20)
    gross, tare, net, as_float, age_ms, status = struct.unpack(">iii4sHH", block[:20])
    assert (gross, tare, net, status & 0xFF) == (-16777217, 83, -16777300, 0x0B)
    assert as_float == struct.pack(">f", -167773.0) and age_ms <= 130
    *weights, as_float, age_ms, status = struct.unpack(">iiifHH", block[20:])
    assert weights == [-(2**31)] * 3 and math.isnan(as_float) and (age_ms, status) == (65535, 0x80)
    assert read(world, 1003, 4) == block[6:14]


def test_module_counters(plant):
    world = plant()
    world.run(ms=2000)
    state, rate, samples, *errors = struct.unpack(">HH4I", read(world, 3000, 10))
    assert (state, rate, errors) == (1, 99, [0, 0, 0]) and 19 <= samples <= 22
    world.sims["m"].power_off()
    world.run(ms=2000)
    state, rate, _, timeouts, *_ = struct.unpack(">HH4I", read(world, 3000, 10))
    assert (state, rate) == (2, 0) and timeouts >= 3
    assert read(world, 3010, 10) == bytes(20)


def test_low_word_first(plant):
    world = plant(word_order="low-first")
    assert read(world, 2, 2) == h("5678 1234")
    assert read(world, 100, 2) == read(world, 1004, 2) == h("FFFF FEFF")
    assert read(world, 104, 2) == h("0000 8000")
    expected = struct.pack(">f", -167772.17)
    assert read(world, 1006, 2) == expected[2:] + expected[:2]


def test_last_value_mode_keeps_the_number_and_clears_the_valid_bit(plant, make_world):
    world = plant(invalid="last")
    world.sims["m"].set_condition("overload")
    world.run(ms=300)
    net, status, form = struct.unpack(">iHH", read(world, 100, 4))
    assert (net, status & 0xFF, form) == (-16777217, 0x10, 2)
    assert world.get("/api/scales/1")["net"] is None
    world.reboot()
    world.run(ms=500)
    assert read(world, 100, 2) == h("8000 0000")  # there is no last value yet


@pytest.mark.parametrize(
    "request_pdu, exception",
    [
        ("07", 1),
        ("08 0001 0000", 1),
        ("2B 0D 01 00", 1),
        ("2B 0E 05 00", 3),
        ("2B 0E 04 03", 2),
        ("02 0000 07D1", 3),
        ("17 0000 007E 02BC 0001 02 0001", 3),
        ("17 0000 0001 0064 0001 02 0001", 2),
        ("03 0000 0000", 3),
        ("03 0000 007E", 3),
        ("03 FFFF 007E", 3),  # the count is judged before the address
        ("03 0264 0002", 2),
        ("04 FFFF 007D", 2),
        ("03 08E8 0002", 2),
        ("03 0000 0001 00", 3),
        ("06 0064 0001", 2),
        ("06 02C1 0001", 2),
        ("10 02BC 0006 0C" + "00" * 12, 2),
        ("10 02BC 0002 02 0000", 3),
        ("10 02BC 0000 00", 3),
        ("05 0000 1234", 3),
        ("05 0004 FF00", 2),  # a coil of an id with no scale
        ("01 0000 07D1", 3),
        ("01 0200 0002", 2),
        ("0F 0000 0009 01 00", 3),
    ],
)
def test_exceptions(plant, request_pdu, exception):
    assert plant().plc(h(request_pdu)) == bytes([h(request_pdu)[0] | 0x80, exception])
