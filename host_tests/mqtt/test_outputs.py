"""Set-points and the rate of flow, for the broker and for Home Assistant."""

import json
from types import SimpleNamespace

import pytest

from support.fake_broker import BASE, Broker
from support.world import module, scale
from weighgate.features.mqtt import link as mqtt_link
from weighgate.net import outbound

SETPOINT = "homeassistant/binary_sensor/weighgate_00c0ffee/setpoint_3/config"
FLOW = "homeassistant/sensor/weighgate_00c0ffee/flow_1/config"


@pytest.fixture
def broker(monkeypatch):
    broker = Broker()
    monkeypatch.setattr(mqtt_link, "socket", SimpleNamespace(socket=broker.socket))
    monkeypatch.setattr(outbound, "is_ready", broker.is_ready)
    return broker


@pytest.fixture
def world(make_world, broker):
    config = {
        "modules": [module("m", "gm7701", poll_ms=100)],
        "scales": [scale(1, "m", flow={"over_s": 1, "per": "s"}, deadband=500)],
        "setpoints": [{"id": 3, "name": "Full", "scale": 1, "on_at": 100, "off_at": 90}],
        "mqtt": {"host": "127.0.0.1", "interval_ms": 20_000},
    }
    made = make_world(config)
    made.run(ms=2500)
    return made


def test_a_state_goes_out_before_online_at_each_change_and_at_the_interval(world, broker):
    topic, sim = f"{BASE}/setpoints/3", world.sims["m"]
    topics = [each[0] for each in broker.messages]
    assert topics.index(topic) < topics.index(f"{BASE}/status")
    broker.take(topic)
    for change in (lambda: sim.set_load(100), lambda: sim.set_load(95), sim.power_off):
        change()
        world.run(ms=2000)
    assert [(it["on"], it["valid"]) for it in broker.take(topic)] == [(True, True), (False, False)]
    world.run(ms=13_000)
    assert broker.take(topic) == [world.get("/api/setpoints/3")]


def test_a_flow_goes_out_when_it_starts_and_ends_whatever_the_deadband(world, broker):
    topic = f"{BASE}/scales/1"
    assert [each["flow"] for each in broker.take(topic)][-2:] == [None, 0]
    world.run(ms=2000)
    world.sims["m"].set_load(100)
    world.run(ms=3000)
    started, ended = broker.take(topic)
    assert 90 <= started["flow"] <= 100 and (ended["flow"], ended["flow_unit"]) == (0, "kg/s")


def test_both_are_announced_and_withdrawn_once_removed(world, broker):
    setpoint, flow = broker.take(SETPOINT)[-1], broker.take(FLOW)[-1]
    weight = broker.take(FLOW.replace("flow", "scale"))[-1]
    assert (setpoint["name"], setpoint["state_topic"]) == ("Full", f"{BASE}/setpoints/3")
    assert (flow["state_topic"], flow["unit_of_measurement"]) == (f"{BASE}/scales/1", "kg/s")
    assert len({each["unique_id"] for each in (setpoint, flow, weight)}) == 3
    config = json.loads(world.config_path.read_text())
    del config["setpoints"], config["scales"][0]["flow"]
    world.config_path.write_text(json.dumps(config))
    world.reboot()
    world.run(ms=2000)
    assert sorted(topic for topic, payload, _ in broker.messages if not payload) == [SETPOINT, FLOW]
