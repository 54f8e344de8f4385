"""A silo's figures, for the broker and for Home Assistant."""

from types import SimpleNamespace

from support.fake_broker import BASE, Broker
from support.world import module, scale
from weighgate.features.mqtt import link as mqtt_link
from weighgate.net import outbound

SENSOR = "homeassistant/sensor/weighgate_00c0ffee/stock_%d/config"


def test_a_delivery_goes_out_at_once_and_its_sensors_keep_statistics(make_world, monkeypatch):
    broker = Broker()
    monkeypatch.setattr(mqtt_link, "socket", SimpleNamespace(socket=broker.socket))
    monkeypatch.setattr(outbound, "is_ready", broker.is_ready)
    silo = scale(1, "m", stock={"delivery_above": 500, "settle_ms": 800})
    mqtt = {"host": "127.0.0.1", "interval_ms": 60_000}
    world = make_world({"modules": [module("m", "gm7701")], "scales": [silo], "mqtt": mqtt})
    world.sims["m"].set_decimals(0)
    for load in (1000, 9000):
        world.sims["m"].set_load(load)
        world.run(ms=2500)
    *_, during, after = broker.take(f"{BASE}/stock/1")
    assert (during["delivering"], during["delivered"], after["delivered"]) == (True, 0, 8000)
    sensors = [broker.take(SENSOR % number)[-1] for number in (1, 201, 401, 601)]
    assert [(it["state_class"], it["unit_of_measurement"]) for it in sensors] == [
        ("measurement", "kg"),
        ("total", "kg"),
        ("total", "kg"),
        ("measurement", "d"),
    ]
    assert all(it["value_template"][14:-3] in after for it in sensors)
    world.sims["m"].power_off()
    world.run(ms=2500)
    assert broker.take(f"{BASE}/stock/1")[-1]["level"] is None
