"""A zero that fails, and a module that zeroes itself, leave no wrong weight in service."""

import pytest

from support.bench_module import done, refusal
from support.variants import one_scale
from support.world import module, rtu_frame, scale
from weighgate import storage
from weighgate_tools.sim.gm7701 import sp1 as gm7701_sp1

LOADS = (2500, 2600, 2450, 1200)


def silo(make_world, loads, **more):
    modules = [module(f"m{n}", "tr010", address=n, poll_ms=200) for n in (1, 2, 3, 4)]
    scales = [scale(n, f"m{n}") for n in (1, 2, 3, 4)] + [{"id": 9, "sum": [1, 2, 3, 4], **more}]
    world = make_world({"modules": modules, "scales": scales})
    fill(world, loads)
    return world


def fill(world, loads):
    for simulator, load in zip(world.sims.values(), loads):
        simulator.set_load(load)
    world.run(ms=800)


def served(world, scale_id=9):
    world.run(ms=800)
    found = world.get(f"/api/scales/{scale_id}")
    return found["quality"], found["gross"]


def advice(world):
    found = world.get("/api/diagnosis")
    return {each["code"]: each["message"] for each in found["advice"] + found["warnings"]}


def test_a_loaded_silo_stays_as_it_was(make_world):
    world = silo(make_world, LOADS)
    for simulator in world.sims.values():
        simulator.settings["zero_range"] = 2
    assert refusal(world.post("/api/scales/9/zero"))[0] == "outside-zero-range"
    assert world.get("/api/scales/9")["gross"] == 8750
    world.reboot()
    assert served(world) == ("ok", 8750)


def test_a_silo_that_is_half_zeroed_is_in_doubt_until_a_zero_succeeds(make_world):
    world = silo(make_world, LOADS)
    world.sims["m3"].settings["zero_range"] = 1
    seen, show = set(), world.site.scales.show
    world.site.scales.show = lambda each: (seen.add((each.id, each.gross)), show(each))
    members = world.post("/api/scales/9/zero").json["error"]["members"]
    assert [each["code"] for each in members] == ["done", "done", "outside-zero-range", "not-tried"]
    assert {gross for scale_id, gross in seen if scale_id == 9} == {8750}
    world.reboot()
    assert (served(world), served(world, 4)) == (("fault", None), ("ok", 1200))
    fill(world, (0, 0, 0, 0))
    assert done(world.post("/api/scales/9/zero"))["gross"] == 0
    world.reboot()
    assert served(world) == ("ok", 0)


def test_a_zero_of_mere_drift_writes_nothing(make_world, monkeypatch):
    world = silo(make_world, (2, -3, 0, 1))
    monkeypatch.setattr(storage, "replace_file", None)
    assert done(world.post("/api/scales/9/zero"))["gross"] == 0


def test_a_zero_does_not_end_a_doubt_about_the_span(bench):
    it = bench("gm7701")
    done(it.do("factory_reset"))
    assert refusal(it.world.post("/api/scales/1/zero"))[0] == "not-valid"


def test_a_zero_whose_outcome_the_weight_cannot_show(bench):
    it = bench("mavin")
    it.load(900)
    it.lose_reply(lambda frame: frame[1:2] == b"R" and not it.sim.set_load(1400))
    assert refusal(it.world.post("/api/scales/1/zero"))[0] == "unknown-outcome"
    assert served(it.world, 1) == ("fault", None)


@pytest.mark.parametrize(
    "protocol, reply",
    [("gm-sp1", gm7701_sp1.frame(b"011OCZE1")), ("modbus-rtu", rtu_frame(b"\x01\x85\x08"))],
)
def test_a_zero_that_arrived_damaged_is_called_that(bench, protocol, reply):
    it = bench("gm7701", protocol)
    zero = it.world.site.module("it").driver.zero(1).frame
    it.lose_request(lambda frame: frame == zero)
    it.world.line.tamper = lambda sent, replies: [(2000, reply)] if sent == zero else replies
    assert refusal(it.world.post("/api/scales/1/zero")) == (
        "refused",
        "the request arrived damaged",
    )


def test_a_mavins_zero_is_judged_by_its_division(bench):
    it = bench("mavin", "modbus-rtu")
    done(it.set(division=20))
    it.sim.cell().noise = 12
    it.load(400)
    assert done(it.world.post("/api/scales/1/zero"))["gross"] == 20


@pytest.mark.parametrize(
    "model, protocol",
    [("sj101t", None), ("mavin", None), ("mavin", "modbus-rtu"), ("tr010", None)],
)
def test_power_up_zero_is_warned_of_until_it_is_off(make_world, model, protocol):
    world = make_world(one_scale(model, protocol))
    world.run_until_online()
    assert "part-full silo" in advice(world)["power-up-zero"]
    if model == "sj101t":
        order = "actions/set_power_on_zero", {"arguments": {"off_mask": 1023}}
    else:
        order = "parameters", {"values": {"power_on_zero_range": 0}}
    done(world.post("/api/modules/m/" + order[0], order[1]))
    assert advice(world) == {}


@pytest.mark.parametrize("with_gateway", [False, True])
def test_a_silo_that_is_never_empty_and_comes_back_at_zero(make_world, with_gateway):
    world = silo(make_world, LOADS, never_empty=True)
    assert served(world) == ("ok", 8750)
    leg = world.sims["m2"]
    for leg.power_on_zero, outcome in ((False, ("ok", 8750)), (True, ("fault", None))):
        leg.power_on(world.clock.now_us)
        if with_gateway:
            world.reboot()
        world.run(ms=2000)
        assert served(world) == outcome
    assert "zeroed itself" in world.get("/api/scales/9")["reason"]
    fill(world, (3000,) * 4)
    world.reboot()
    assert served(world) == ("fault", None)


def test_a_restart_between_two_slow_polls_is_an_outage_too(make_world):
    site = one_scale("mavin", poll_ms=6000)
    site["scales"][0]["never_empty"] = True
    world = make_world(site)
    simulator = world.sims["m"]
    simulator.set_load(5000)
    assert served(world, 1) == ("ok", 5000)
    simulator.power_on_zero = True
    simulator.power_on(world.clock.now_us)
    world.run_until(lambda: world.site.scales.find(1).gross != 5000 or world.registers(100, 1)[0])
    assert served(world, 1) == ("fault", None)


def test_a_scale_that_is_never_empty_may_still_be_emptied(make_world):
    world = silo(make_world, LOADS, never_empty=True)
    fill(world, (0, 0, 0, 0))
    world.sims["m1"].power_on(world.clock.now_us)
    world.run(ms=2000)
    assert served(world) == ("ok", 0)


def test_one_broken_channel_is_no_reason_for_the_other_status_bits(make_world):
    world = make_world(one_scale("sj101t"))
    world.sims["m"].set_condition("fault")
    assert served(world, 1) == ("fault", None)
    assert "module-setting" not in advice(world)


def test_a_tr010_in_another_unit_than_configured(make_world):
    world = make_world(one_scale("tr010"))
    world.sims["m"].set_unit(3)
    served(world, 1)
    assert "weighs in lb" in advice(world)["unit-differs"]


def test_a_gm7701_whose_order_mark_does_not_swap_with_the_rest(make_world):
    world = make_world(one_scale("gm7701", "modbus-rtu"))
    simulator = world.sims["m"]
    simulator.low_byte_first, simulator.swaps_order_mark = True, False
    simulator.set_load(1234, stable=False)
    assert served(world, 1) == ("fault", None)
    assert "low_byte_first" in advice(world)["module-setting"]
    done(world.post("/api/modules/m/parameters", {"values": {"low_byte_first": False}}))
    assert served(world, 1) == ("ok", 1234)
