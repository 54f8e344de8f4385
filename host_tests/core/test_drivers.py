"""What each module holds is what is served, and each manual's traps are avoided."""

from decimal import Decimal

import pytest

from support.variants import every_variant, one_scale
from support.world import module, rtu_frame, scale
from weighgate.families.mavin.framing import seal

h = bytes.fromhex


def reading(world, *keys, scale_id=1):
    found = world.get(f"/api/scales/{scale_id}")
    return tuple(found[key] for key in keys)


@every_variant
def test_weight_sign_decimals_and_flags(make_world, model, protocol):
    world = make_world(one_scale(model, protocol))
    simulator = world.sims["m"]
    simulator.set_decimals(3)
    for counts, stable, text in (
        (987654, True, "987.654"),
        (-5, False, "-0.005"),
        (0, True, "0.000"),
    ):
        simulator.set_load(counts, stable=stable)
        world.run(ms=500)
        assert f'"net":{text},'.encode() in world.request("GET", "/api/scales/1").body
        assert reading(world, "quality", "stable", "at_zero") == ("ok", stable, counts == 0)


@every_variant
@pytest.mark.parametrize("condition", ["overload", "fault", "starting"])
def test_no_number_unless_the_module_vouches_for_it(make_world, model, protocol, condition):
    world = make_world(one_scale(model, protocol))
    world.sims["m"].set_load(1234)
    world.run_until_online()
    world.sims["m"].set_condition(condition)
    world.run(ms=1100)
    # Mavin has no fault flag, and neither it nor the GM7701 answers while it starts.
    otherwise = {
        ("mavin", "fault"): "overload",
        ("mavin", "starting"): "offline",
        ("gm7701", "starting"): "offline",
    }
    quality = otherwise.get((model, condition), condition)
    assert reading(world, "quality", "gross", "net", "stable") == (quality, None, None, False)
    assert reading(world, "reason")[0]
    assert world.registers(100, 2) == [0x8000, 0]


def test_sj101t_ten_channels_differ_in_everything(make_world):
    scales = [scale(channel, "m", channel=channel) for channel in range(1, 11)]
    world = make_world({"modules": [module("m", "sj101t")], "scales": scales})
    for channel in range(1, 11):
        world.sims["m"].set_load((-7) ** channel, channel, stable=channel % 3 == 0)
        world.sims["m"].set_decimals(channel % 4, channel)
    world.sims["m"].set_condition("overload", 5)
    world.run(ms=500)
    for channel in range(1, 11):
        expected = (Decimal((-7) ** channel).scaleb(-(channel % 4)), channel % 3 == 0)
        assert reading(world, "net", "stable", scale_id=channel) == (
            expected if channel != 5 else (None, False)
        )


def test_sj101t_status_bits_read_the_other_way(make_world):
    for status_bits, quality in (("commands", "fault"), ("table", "ok")):
        world = make_world(one_scale("sj101t", status_bits=status_bits))
        world.sims["m"].status_bits = "table"
        world.run(ms=500)
        assert reading(world, "quality", "stable") == (quality, quality == "ok")
        hint = world.get("/api/modules")["modules"][0]["hint"]
        assert ("status_bits" in (hint or "")) == (quality == "fault")


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii"])
@pytest.mark.parametrize("order", ["CDAB", "BADC", "DCBA"])
def test_gm7701_byte_order_is_learnt(make_world, protocol, order):
    world = make_world(one_scale("gm7701", protocol))
    simulator = world.sims["m"]
    simulator.low_byte_first, simulator.low_byte_order = True, order
    simulator.swaps_single_registers = True
    simulator.set_decimals(2)
    simulator.set_load(-16777217)
    world.run(ms=500)
    assert reading(world, "net", "stable") == (Decimal("-167772.17"), True)


@pytest.mark.parametrize("mark, quality", [(b"\x7fOFL", "overload"), (b"\x7fERR", "fault")])
def test_gm7701_marks_are_no_weights_even_with_a_clear_status(make_world, mark, quality):
    world = make_world(one_scale("gm7701", "modbus-rtu"))
    world.run_until_online()
    world.line.tamper = lambda request, replies: [
        (2000, rtu_frame(h("01 03 08") + mark + h("00000001")))
    ]
    world.run(ms=50)
    assert reading(world, "quality", "net") == (quality, None)


def test_mavin_flags_of_the_manuals_example(make_world):
    world = make_world(one_scale("mavin"))
    world.run_until_online()
    for flags, expected in ((0x78, ("overload", None)), (0x4E, ("ok", Decimal("-96.66")))):
        reply = seal(0x11, b"B", h("32 3C 35 32 30") + bytes([flags]))
        world.line.tamper = lambda request, replies, reply=reply: [(0, reply)]
        world.run(ms=150)
        assert reading(world, "quality", "net") == expected


def test_mavin_one_flipped_bit_that_its_checksum_hides_is_not_served(make_world):
    true, flipped = (seal(0x2A, b"B", b"9" + b"?" * 3 + high + b"K") for high in (b"0", b"1"))
    address = 0x2A + (0x0D - sum(true[:-2])) % 128
    true, flipped = (seal(address, b"B", frame[2:8]) for frame in (true, flipped))
    assert true[-2:] == flipped[-2:] == b"\x0e\r"
    world = make_world(one_scale("mavin", address=address))
    world.run_until_online()
    frames = iter([true, true, flipped] + [true] * 100)
    world.line.tamper = lambda request, replies: [(0, next(frames))]
    served = set()
    for _ in range(500):
        world.run(ms=1)
        served.add(tuple(world.registers(100, 2)))
    assert served == {(0, 0), (0, 0xFFF9)}


def test_tr010_unit_is_the_modules_own(make_world):
    world = make_world(one_scale("tr010"))
    world.sims["m"].set_unit(5)
    world.sims["m"].set_decimals(4)
    world.run(ms=500)
    assert reading(world, "unit", "decimals") == ("kN", 4)
    assert world.registers(103, 1) == [0x0504]
