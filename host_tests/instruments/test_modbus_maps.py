"""A transmitter that a map describes, against registers that the tests spell out."""

import json
import random
import struct
from decimal import ROUND_HALF_UP, Decimal

import pytest

from support.world import FIELD, module, scale
from weighgate.config import ConfigError, load
from weighgate.families.modbus.values import counts_of
from weighgate_tools.sim.transmitters import DiniArgeo, Transmitter

PLAIN = {"gross": {"register": 0, "type": "int32"}, "decimals": 1}
TRIAL = "/api/instruments/modbus/trial"


def site(layout, channels=1, **more):
    scales = [scale(n, "m", channel=n, name=f"Bin {n}") for n in range(1, channels + 1)]
    return {"modules": [module("m", "modbus", map=layout, **more)], "scales": scales}


def flag(register, *bits, **more):
    return {"register": register, "bits": list(bits), **more}


@pytest.fixture
def wired(make_world):
    def wire(layout, holding=(), inputs=(), channels=1, device=None, **more):
        world = make_world(site(layout, channels, **more))
        device = world.line.modules[0] = device or Transmitter()
        device.tables[3].update(holding)
        device.tables[4].update(inputs)
        world.line.transcript = []
        world.run(ms=900)
        return world, device

    return wire


def reading(world, scale_id=1):
    world.run(ms=400)
    return world.get(f"/api/scales/{scale_id}")


def last_requests(world, count):
    sent = [data for _, way, data in world.line.transcript if way == "out"]
    return {struct.unpack(">BHH", data[1:6]) for data in sent[-count:]}


@pytest.mark.parametrize(
    "kind, order, words, gross",
    [
        ("int16", "high-first", [0xFFFE], "-0.2"),
        ("uint16", "high-first", [0xFFFE], "6553.4"),
        ("int32", "high-first", [0xFFFE, 0x1DC0], "-12345.6"),
        ("int32", "low-first", [0x1DC0, 0xFFFE], "-12345.6"),
        ("uint32", "low-first", [0xE240, 0x0001], "12345.6"),
        ("uint32", "high-first", [0x8000, 0], None),
        ("float32", "high-first", [0x42F6, 0xE979], "123.5"),
        ("float32", "low-first", [0xE979, 0xC2F6], "-123.5"),
        ("float32", "high-first", [0x7FC0, 0], None),
        ("float32", "high-first", [0xFF80, 0], None),
        ("float32", "high-first", [0x7F7F, 0xFFFF], None),
    ],
)
def test_each_type_in_each_order(wired, kind, order, words, gross):
    place = {"register": 63, "type": kind, "word_order": order}
    world, _ = wired({"function": 4, "gross": place, "decimals": 1}, inputs=enumerate(words, 63))
    found = reading(world)
    assert (found["gross"], found["quality"]) == (
        gross and Decimal(gross),
        "ok" if gross else "fault",
    )


def test_a_float_is_rounded_as_exact_arithmetic_would():
    dice = random.Random(1)
    for _ in range(5000):
        decimals = dice.randrange(5)
        data = struct.pack(">f", dice.uniform(-1, 1) * 10 ** dice.randrange(-6, 9))
        exact = Decimal(struct.unpack(">f", data)[0]).scaleb(decimals)
        wanted = exact.quantize(1, ROUND_HALF_UP)
        assert counts_of(data, 0, [0, 4, False], decimals) == wanted, (data.hex(), decimals)


def test_laumas_comes_in_one_request_with_its_sign_decimals_and_flags(make_world):
    world = make_world(site("laumas"))
    device, world.line.transcript = world.sims["m"], []
    device.set_decimals(2)
    device.set_load(-1234, stable=False)
    found = reading(world)
    assert (found["gross"], found["stable"]) == (Decimal("-12.34"), False)
    assert last_requests(world, 2) == {(3, 6, 8)}
    for condition in ("overload", "fault", "ok"):
        device.set_condition(condition)
        assert reading(world)["quality"] == condition
    device.set_decimals(5)
    assert "decimals is not in the map" in reading(world)["reason"]


def test_dini_argeo_gives_the_manuals_example_and_zeroes_twice(wired):
    world, device = wired({"like": "dini-argeo", "decimals": 3}, device=DiniArgeo())
    for counts in (3055, 4000):
        device.set_load(counts)
        assert reading(world)["gross"] in (Decimal("3.055"), Decimal("0.945"))
        assert world.post("/api/scales/1/zero").json["gross"] == 0
    device.set_load(40000)
    assert world.post("/api/scales/1/zero").json["error"]["code"] == "outside-zero-range"


def test_channels_with_shared_status_bits_and_decimals_in_bits(wired):
    layout = {
        "channels": 3,
        "step": 2,
        "gross": {"register": 0, "type": "int32"},
        "decimals": flag(6, 8, 9, step=0, bit_step=2),
        "stable": flag(6, 0, step=0, bit_step=1, when=0),
        "zero": [{"register": 9, "value": 1, "value_step": 1, "function": 6}],
    }
    world, device = wired(layout, enumerate([0, 11, 0, 22, 0, 0, 0b100100_00000010]), channels=3)
    found = [(each["gross"], each["stable"]) for each in world.get("/api/scales")["scales"]]
    assert found == [(11, True), (Decimal("2.2"), False), (0, True)]
    assert last_requests(world, 3) == {(3, 0, 7)}
    assert world.post("/api/scales/3/zero").status == 200
    assert device.writes == [(6, 9, 3)]


def test_a_sign_that_is_read_apart_never_meets_another_weight(wired):
    layout = PLAIN | {"negative": flag(100, 0, function=4), "fault": flag(100, 1, function=4)}
    world, device = wired(layout, {0: 0, 1: 50}, {100: 0}, poll_ms=0)
    assert last_requests(world, 6) == {(3, 0, 2), (4, 100, 1)}
    states, seen, dice = [(50, 0), (70, 1), (999, 2)], set(), random.Random(2)
    for _ in range(150):
        device.tables[3][1], device.tables[4][100] = dice.choice(states)
        for _ in range(dice.randrange(14, 25)):  # longer than a round
            world.run(ms=5)
            seen.add(world.site.scales.find(1).state & 1 and world.site.scales.find(1).gross)
    assert seen == {0, 50, -70}


def test_a_sample_of_several_requests_is_as_old_as_its_first(wired):
    world, _ = wired(PLAIN | {"fault": flag(100, 1)}, {0: 0, 1: 5, 100: 0}, poll_ms=500)
    ages = []
    for _ in range(200):
        world.run(ms=5)
        ages.append(world.get("/api/scales/1")["age_ms"])
    assert 55 < min(ages) < 90  # three exchanges at 9600 baud


def test_without_a_flag_stability_is_ours(wired):
    world, device = wired(PLAIN, {0: 0, 1: 5})
    assert reading(world)["stable"]
    device.tables[3][1] = 7
    assert not reading(world)["stable"]
    world.run(ms=900)
    assert reading(world)["stable"]
    assert "has no zero" in world.post("/api/scales/1/zero").json["error"]["message"]


@pytest.mark.parametrize(
    "layout, words",
    [
        (None, "map is missing"),
        ("dini-argeo", "decimals is missing"),
        ({"decimals": 0}, "gross is missing"),
        (PLAIN | {"version": 2}, "version is 2"),
        (PLAIN | {"stabel": flag(1, 1)}, 'did you mean "stable"'),
        (PLAIN | {"fault": flag(1, 16)}, "from 0 to 15"),
        (PLAIN | {"decimals": flag(1, 0, 2)}, "list every bit"),
        (PLAIN | {"channels": 2}, "from one channel to the next"),
        (PLAIN | {"channels": 2, "step": 2, "zero": [{"register": 1, "value": 1}]}, "same for all"),
        (PLAIN | {"gross": {"register": 65535, "type": "int32"}}, "beyond register 65535"),
    ],
)
def test_a_bad_map_is_refused_in_words(layout, words):
    with pytest.raises(ConfigError, match=words):
        load(json.dumps(site(layout)).encode())


def test_a_scale_needs_a_channel_that_the_map_has():
    with pytest.raises(ConfigError, match="channel is 2"):
        load(json.dumps(site(PLAIN, channels=2)).encode())


def test_what_we_cannot_do_is_refused_and_the_rest_works(make_world):
    world = make_world(site("laumas"))
    world.sims["m"].set_load(100)
    world.run_until_online()
    for path in ("modules/m/parameters", "modules/m/backup", "scales/1/calibration"):
        assert world.request("GET", f"/api/{path}").json["error"]["code"] == "read-only-module"
    for path in ("modules/m/line", "scales/1/calibration"):
        assert world.post(f"/api/{path}", {}).json["error"]["code"] == "read-only-module"
    assert world.get("/api/diagnosis") == {"advice": [], "warnings": []}
    assert world.post("/api/scales/1/preset-tare", {"tare": 30}).json["net"] == 70
    world.post("/api/scan", {"depth": "factory"})
    world.run_until(lambda: world.get("/api/scan")["state"] != "running", 60_000)
    assert world.get("/api/scan")["state"] == "done"


def test_a_tare_does_not_follow_a_map_to_another_register(wired):
    world, _ = wired(PLAIN, enumerate([0, 50, 0, 90]))
    assert world.post("/api/scales/1/tare").status == 200
    config = world.get("/api/config")
    config["modules"][0]["map"]["gross"]["register"] = 2
    assert world.request("PUT", "/api/config", config).status < 300
    world.reboot()
    assert reading(world)["quality"] == "fault"


def test_a_trial_shows_registers_and_the_weight_of_a_draft(wired):
    world, device = wired(
        {"gross": {"register": 500, "type": "int16"}, "decimals": 0}, {0: 1, 1: 2}
    )
    asked = {"port": FIELD, "count": 2}
    found = world.post(TRIAL, asked | {"map": PLAIN}).json
    assert (found["registers"], found["readings"][0]["gross"]) == ([1, 2], Decimal("6553.8"))
    found = world.post(TRIAL, asked | {"count": 3, "map": {}}).json
    assert found["read_error"] == "the module refused: no such register"
    assert found["map_error"].startswith("map: gross is missing")
    assert world.post(TRIAL, asked | {"address": 9}).json["read_error"] == "no reply"
    assert world.post(TRIAL, asked | {"count": 99}).status == 422


def test_a_trials_late_reply_does_not_pass_for_a_poll(wired):
    world, device = wired(PLAIN, {0: 0, 1: 5, 8: 0, 9: 999}, poll_ms=0)
    free_us = [0]

    def answer_in_order(request, replies):
        delay_us = 230_000 if request[3] == 8 else replies[0][0]
        delay_us = max(delay_us, free_us[0] - world.clock.now_us)
        free_us[0] = world.clock.now_us + delay_us + 15_000
        return [(delay_us, replies[0][1])]

    world.line.tamper, seen = answer_in_order, set()
    world.post(TRIAL, {"port": FIELD, "register": 8, "count": 2})
    for _ in range(400):
        world.run(ms=2)
        seen.add(world.site.scales.find(1).gross)
    assert seen == {5}
