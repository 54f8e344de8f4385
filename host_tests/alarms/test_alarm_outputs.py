"""Alarms for a PLC, the broker and the metrics."""

import struct
from types import SimpleNamespace

from support.fake_broker import BASE, Broker
from support.world import PLC
from weighgate.features.mqtt import link as mqtt_link
from weighgate.net import outbound

WITH_PLC = {"modbus": {"rtu": {"port": PLC}}}
HIGH = {"id": 18, "name": 'Too "full"', "scale": 1, "above": 900}


def command(world, number, alarm_id):
    world.plc(struct.pack(">BHHB5H", 16, 700, 5, 10, number, 30, alarm_id, 0, 0))
    world.run(300)
    return world.registers(706, 1)[0]


def test_registers_inputs_and_a_plcs_acknowledgement(make):
    silo = make(HIGH, site=WITH_PLC)
    world = silo.world
    assert world.registers(820, 9) == [0, 2, 0, 2, 0, 2, 1, 2, 3]
    silo.weigh(1000)
    assert (command(world, 1, 18), command(world, 2, 5)) == (2, 11)
    assert world.registers(820, 9) == [1, 2, 1, 0, 1, 2, 1, 2, 3]
    assert world.plc(struct.pack(">BHH", 2, 3200, 40)) == bytes((2, 5, 1, 0, 2, 0, 1))
    assert command(world, 3, 0) == 2
    assert world.registers(828, 1) == [1] and silo.history("by")[-1] == ("plc",)
    silo.sim.power_off()
    world.run(1500)
    assert world.registers(820, 9) == [1, 2, 1, 2, 1, 2, 0, 0, 3]


def test_a_plc_that_repeats_its_command_after_a_restart_acknowledges_nothing(make):
    silo = make(site=WITH_PLC)
    assert command(silo.world, 1, 0) == 2
    silo.weigh(1000)
    silo.restart()
    command(silo.world, 1, 0)
    assert silo.state() == "raised"


def test_acknowledging_needs_the_token_and_an_alarm(make):
    silo = make(HIGH)
    assert silo.world.request("POST", "/api/alarms/acknowledge", token=None).status == 401
    assert silo.world.post("/api/alarms/0/acknowledge").status == 404
    assert silo.state(18) == "raised"


def test_metrics(make):
    text = make(HIGH, site={"metrics": {}}).world.request("GET", "/metrics").body.decode()
    assert 'alarm_active{alarm="1",name="Order feed",scale="1"} 0\n' in text
    assert 'alarm_unacknowledged{alarm="18",name="Too \\"full\\"",scale="1"} 1\n' in text


def test_the_broker_hears_of_each_change_and_of_a_removal(make, monkeypatch):
    broker, topic = Broker(), f"{BASE}/alarms/1"
    announced = "homeassistant/binary_sensor/weighgate_00c0ffee/alarm_1/config"
    monkeypatch.setattr(mqtt_link, "socket", SimpleNamespace(socket=broker.socket))
    monkeypatch.setattr(outbound, "is_ready", broker.is_ready)
    silo = make(site={"mqtt": {"host": "127.0.0.1", "interval_ms": 60_000}})
    silo.world.run(2000)
    (sensor,) = broker.take(announced)
    assert (sensor["state_topic"], sensor["device_class"]) == (topic, "problem")
    broker.take(topic)
    for change in (lambda: silo.weigh(1000), silo.acknowledge, silo.sim.power_off):
        change()
        silo.world.run(2000)
    assert [(it["active"], it["acknowledged"], it["condition"]) for it in broker.take(topic)] == [
        (True, False, "below"),
        (True, True, "below"),
        (True, False, "not-valid"),
    ]
    silo.restart(lambda config: config.pop("alarms"), 2000)
    assert [each for each, payload, _ in broker.messages if not payload] == [announced]
