"""Never two modules on one address, and no module locked in a protocol by a scan."""

import pytest

from support.bench_module import done, refusal
from support.world import module, scale
from weighgate.commissioning.scan import plan as scan_plan
from weighgate_tools import sim
from weighgate_tools.sim.gm7701 import sp1 as gm7701_sp1


@pytest.mark.parametrize(
    "model, protocol, wishes, stranger",
    [
        ("gm7701", None, {"protocol": "modbus-rtu"}, ("gm7701", "modbus-rtu", 1)),
        ("gm7701", None, {"baud": 19200}, ("gm7701", None, 1, 19200)),
        ("tr010", None, {"format": "8E1"}, ("sj101t", None, 1, 9600, "8E1")),
        ("sj101t", None, {"baud": 9600}, ("tr010", None, 1, 9600, "8N1")),
        ("mavin", None, {"protocol": "modbus-rtu"}, ("mavin", "modbus-rtu", 0x91)),
        ("mavin", None, {"address": 0x12}, ("mavin", "modbus-rtu", 0x92)),
        ("mavin", "modbus-rtu", {"address": 0x92}, ("mavin", "mavin-ascii", 0x12)),
        ("mavin", None, {"address": 0x12, "baud": 9600}, ("mavin", "mavin-ascii", 0x12, 19200)),
    ],
)
def test_a_stranger_at_any_setting_on_the_way(bench, model, protocol, wishes, stranger):
    it = bench(model, protocol)
    it.world.line.modules.append(sim.create(*stranger))
    before = it.stored()
    assert refusal(it.post("line", **wishes))[0] == "clash"
    assert it.stored() == before


def test_a_stranger_behind_the_complaints_of_a_module_that_is_starting(bench):
    it = bench("gm7701", "modbus-rtu")
    it.world.line.modules.append(sim.create("gm7701", "gm-sp1"))
    it.sim.power_on(it.world.clock.now_us)
    assert refusal(it.post("line", protocol="gm-sp1"))[0] == "clash"


def test_a_module_that_is_deaf_to_the_difference_is_no_stranger(bench):
    it = bench("sj101t")
    hear = it.sim.hear
    it.sim.hear = lambda frame, baud, format, now_us: hear(frame, baud, None, now_us)
    assert done(it.post("line", format="8E1"))["format"] == "8E1"


@pytest.fixture
def pair(make_world):
    modules = [module(name, "gm7701", address=at, poll_ms=200) for name, at in (("a", 1), ("b", 2))]
    world = make_world({"modules": modules, "scales": [scale(1, "a"), scale(2, "b")]})
    world.run_until_online()
    return world


def move(world, name, address, switched):
    assert world.post(f"/api/modules/{name}/line", {"address": address}).status == 202
    for each in switched:
        world.sims[each].power_on(world.clock.now_us)
    world.run(ms=2000)
    return world.get(f"/api/modules/{name}/line")


def test_one_change_a_port_until_its_second_power_cycle(pair):
    assert move(pair, "a", 11, "a")["state"] == "pending"
    code, message = refusal(pair.post("/api/modules/b/line", {"address": 12}))
    assert code == "busy" and "switch a off and on" in message


def test_a_module_left_in_its_last_step_is_not_given_the_settings(pair):
    other = sim.create("gm7701", address=5)
    other.uset.step = 3
    pair.line.modules.append(other)
    line = move(pair, "b", 12, "")
    assert "earlier change" in line["message"]
    assert (line["pending"], other.uset.settings) == (None, None)


@pytest.mark.parametrize("switched", ["a", "ab"])
def test_the_wrong_module_is_switched_on_alone_or_in_step(pair, switched):
    line = move(pair, "b", 12, switched)
    assert "another GM7701" in line["message"]
    assert (line["pending"], pair.sims["a"].uset.settings) == (None, None)


@pytest.mark.parametrize("step", [b"1", b"2", b"3"])
def test_a_step_that_arrives_damaged_is_repeated(pair, step):
    simulator, left = pair.sims["a"], [b"USET" + step]
    hear = simulator.hear

    def damage(frame, *rest):
        if left and left[0] in frame and left.pop():
            frame = frame[:-3] + bytes([frame[-3] ^ 1]) + frame[-2:]
        return hear(frame, *rest)

    simulator.hear, pair.line.transcript = damage, []
    assert move(pair, "a", 11, "a")["state"] == "pending"
    assert gm7701_sp1.frame(b"00USET" + step + b"E1") in [each[2] for each in pair.line.transcript]
    assert simulator.uset.settings[1] == 11


def test_a_scan_reaches_no_mavin_in_modbus_first():
    greeted = set()
    for stage in range(len(scan_plan.STAGES)):
        for (protocol, baud, _), addresses in scan_plan.steps(stage, sim.mavin._BAUDS):
            for address in range(0x11, 0x7F):
                if protocol == "mavin-ascii" and addresses >> address & 1:
                    greeted.add((baud, address))
                elif protocol == "modbus-rtu" and addresses >> (address | 0x80) & 1:
                    assert (baud, address) in greeted
    assert (9600, 0x12) in greeted
