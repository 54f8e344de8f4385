"""When a set-point is on."""

import struct

import pytest

from support.variants import every_variant, one_scale
from support.world import module, scale


@every_variant
def test_a_high_limit(start, model, protocol):
    site = start(one_scale(model, protocol), on_at=100, off_at=90)
    site.sims["m"].set_decimals(0)
    site.run_until_online()
    assert site.states_at(99, 100, 91, 90, 99) == [False, True, True, False, False]


def test_a_low_limit_is_off_until_there_is_a_weight(start):
    site = start(on_at=10, off_at=20)
    assert not site.is_on()
    assert site.states_at(0, 19, 20, 11, 10) == [True, True, False, False, True]


@pytest.mark.parametrize("on_at, off_at", [(100, 90), (90, 100)])
def test_between_its_weights_it_starts_off(start, on_at, off_at):
    assert start(load=95, on_at=on_at, off_at=off_at).states_at(95) == [False]


@pytest.mark.parametrize(
    "on_at, off_at, loads",
    [("10.04", "9.96", (100, 101, 100, 99)), ("-10.04", "-9.96", (-100, -101, -100, -99))],
)
def test_limits_finer_than_a_count_compare_exactly(start, on_at, off_at, loads):
    site = start(on_at=on_at, off_at=off_at)
    site.sims["m"].set_decimals(1)
    assert site.states_at(*loads) == [False, True, True, False]


@pytest.mark.parametrize("source, after_tare", [("net", False), ("gross", True)])
def test_a_tare_moves_net_alone(start, source, after_tare):
    site = start(source=source, on_at=100, off_at=90)
    assert site.states_at(150) == [True]
    assert site.post("/api/scales/1/tare").status == 200
    assert site.is_on() == after_tare


@pytest.mark.parametrize("on_at, off_at", [(100, 90), (200, 210)])
@pytest.mark.parametrize("trouble", ["overload", "fault", "silence", "calibration"])
def test_it_is_off_without_a_valid_weight(start, on_at, off_at, trouble):
    site = start(on_at=on_at, off_at=off_at)
    assert site.states_at(150) == [True]
    if trouble == "silence":
        site.sims["m"].power_off()
    elif trouble == "calibration":
        assert site.post("/api/scales/1/calibration", {"confirm": True}).status < 300
    else:
        site.sims["m"].set_condition(trouble)
    site.run_until(lambda: not site.registers(102, 1)[0] & 1)
    assert not site.is_on() and not site.get("/api/setpoints/1")["valid"]


def test_after_an_outage_it_must_reach_its_on_weight_again(start):
    site = start(on_at=100, off_at=90)
    assert site.states_at(100, 95) == [True, True]
    site.sims["m"].set_condition("fault")
    site.run(300)
    site.sims["m"].set_condition("ok")
    assert site.states_at(95, 100) == [False, True]


def test_the_delay_holds_back_on_and_never_off(start):
    site = start(on_at=100, off_at=90, delay_ms=2000)
    for _ in range(2):  # each dip starts it afresh
        site.weigh(100, ms=1900)
        assert not site.is_on()
        site.weigh(99)
    site.sims["m"].set_load(100)
    assert 2000 <= site.run_until(lambda: site.registers(800, 1)[0]) < 2100
    site.weigh(90, ms=100)
    assert not site.is_on()


def test_time_without_a_weight_does_not_count_for_the_delay(start):
    site = start(on_at=100, off_at=90, delay_ms=2000)
    site.weigh(100, ms=1500)
    site.sims["m"].set_condition("fault")
    site.run(1000)
    site.sims["m"].set_condition("ok")
    site.run(1900)
    assert not site.is_on()


def test_it_keeps_its_weight_when_the_module_changes_decimals_or_unit(start):
    site = start(one_scale("tr010"), on_at=100, off_at=90)
    sim = site.sims["m"]
    sim.set_decimals(0)
    site.run_until_online()
    assert site.states_at(100) == [True]
    sim.set_decimals(1)
    assert site.states_at(100, 1000) == [False, True]
    sim.set_decimals(0)
    sim.set_unit(1)  # g
    assert site.states_at(1000, 100_000) == [False, True]
    sim.set_unit(3)  # lb
    assert site.states_at(100_000) == [False]
    assert site.get("/api/scales/1")["unit"] == "lb" and not site.get("/api/setpoints/1")["valid"]


def test_on_a_sum(start):
    modules = [module("m", "gm7701", address=1), module("n", "gm7701", address=2)]
    scales = [scale(2, "m"), scale(3, "n"), {"id": 1, "sum": [2, 3], "unit": "t"}]
    site = start({"modules": modules, "scales": scales}, on_at="1500 kg", off_at=1.4)
    site.sims["n"].set_load(1000)
    assert site.states_at(499, 500) == [False, True]
    site.sims["n"].power_off()
    site.run(1500)
    assert not site.is_on()


def test_all_32_have_their_own_bits_and_samples(start):
    setpoints = [
        {"id": n, "name": f'No. "{n}"', "scale": 1, "on_at": 10 * n, "off_at": 10 * n - 1}
        for n in range(32, 0, -1)
    ]
    site = start(one_scale("gm7701") | {"setpoints": setpoints, "metrics": {}})
    site.weigh(175)
    assert [n for n in range(1, 33) if site.is_on(n)] == list(range(1, 18))
    assert site.registers(800, 5) == [0xFFFF, 1, 0xFFFF, 0xFFFF, 0]
    metrics = site.request("GET", "/metrics").body.decode()
    assert 'weighgate_setpoint_on{setpoint="17",name="No. \\"17\\"",scale="1"} 1\n' in metrics
    assert 'weighgate_setpoint_on{setpoint="18",name="No. \\"18\\"",scale="1"} 0\n' in metrics


def test_a_plc_may_read_them_as_discrete_inputs_and_finds_them_in_the_map(start):
    config = one_scale("gm7701") | {"modbus": {"rtu": {"port": "rs485_2"}}}
    site = start(config, id=18, on_at=100, off_at=90)
    site.weigh(100)
    assert site.plc(struct.pack(">BHH", 2, 3008, 65)) == bytes((2, 9, 0, 0, 2, 0, 0, 0, 2, 0, 0))
    entries = site.get("/api/registers?block=setpoints")["registers"]
    assert [(it["address"], it["value"]) for it in entries] == list(enumerate((0, 2, 0, 2, 0), 800))
