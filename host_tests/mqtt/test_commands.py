"""Commands by MQTT: their rules on a fake clock, and retained ones with a real Mosquitto."""

import json
import signal
import struct
from types import SimpleNamespace

import pytest

from support import bagger
from support.fake_broker import BASE, Broker
from support.firmware import Firmware, wait_for
from support.mosquitto import Mosquitto, Subscriber
from support.world import module, scale
from weighgate.config import ConfigError, load
from weighgate.features.mqtt import link as mqtt_link
from weighgate.net import outbound
from weighgate_tools import contents, profiles, sim
from weighgate_tools.sim.pty_bus import PtyBus

MQTT = {"host": "127.0.0.1", "commands": True}
ALARM = {"id": 2, "name": "Low", "scale": 1, "below": 5}


@pytest.fixture
def broker(monkeypatch):
    broker = Broker()
    broker.most_bytes_a_read = 37
    monkeypatch.setattr(mqtt_link, "socket", SimpleNamespace(socket=broker.socket))
    monkeypatch.setattr(outbound, "is_ready", broker.is_ready)
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    return broker


@pytest.fixture
def world(make_world, broker):
    world = make_world(bagger.site({"mqtt": MQTT, "alarms": [ALARM]}))
    world.run(ms=1500)
    return world


def deliver(broker, target, command, flags=0):
    topic = f"{BASE}/{target}/command".encode()
    payload = command if isinstance(command, bytes) else json.dumps(command).encode()
    body = struct.pack(">H", len(topic)) + topic + payload
    length = [len(body)] if len(body) < 128 else [len(body) % 128 + 128, len(body) // 128]
    broker.unread += bytes([0x30 | flags, *length]) + body


def codes(world, broker, target, count=1):
    found = []
    world.run_until(
        lambda: found.extend(broker.take(f"{BASE}/{target}/result")) or found[count - 1 :]
    )
    world.run(ms=20)
    world.outcome = found[-1]
    return ["ok" if each["ok"] else each["error"]["code"] for each in found]


def command(world, broker, target, action, **more):
    deliver(broker, target, {"action": action, **more})
    return codes(world, broker, target)[0]


def tare_of(world):
    return world.get("/api/scales/1")["tare"]


def test_each_command_of_a_scale_gets_its_outcome(make_world, broker):
    scales = [scale(1, "m", record={})]
    world = make_world({"modules": [module("m", "gm7701")], "scales": scales, "mqtt": MQTT})
    world.sims["m"].set_decimals(1)
    world.sims["m"].set_load(40)
    world.run(ms=1500)
    assert command(world, broker, "scales/1", "tare", id="a") == "ok" and tare_of(world) == 4
    assert world.outcome == {"action": "tare", "id": "a", "ok": True}
    assert command(world, broker, "scales/1", "preset-tare", tare=1.5) == "ok"
    assert command(world, broker, "scales/1", "record") == "ok"
    assert [world.outcome["weighing"]] == world.get("/api/weighings")["weighings"]
    assert world.outcome["weighing"]["net"] == 2.5
    assert command(world, broker, "scales/1", "clear-tare") == "ok" and not tare_of(world)
    assert command(world, broker, "scales/1", "zero", expected_gross=90) == "weight-changed"
    assert command(world, broker, "scales/1", "zero") == "ok" and not world.sims["m"].held()


def test_refusals_are_those_of_http(world, broker):
    def both(target, action, **more):
        command(world, broker, target, action, **more)
        assert world.outcome["error"] == world.post(f"/api/{target}/{action}", more).json["error"]
        return world.outcome["error"]["code"]

    assert both("scales/9", "tare") == "no-such-scale"
    assert both("alarms/9", "acknowledge") == "no-such-alarm"
    assert both("scales/1", "tare", tare=3) == "bad-value"
    world.sims["m"].set_load(9, stable=False)
    assert both("scales/1", "tare") == "not-stable"
    assert both("fillers/1", "start") == "not-empty"
    world.gateway.locks["restore"] = "a restore"
    assert both("scales/1", "zero") == "restoring"


def test_a_filler_starts_and_a_stop_is_never_busy(world, broker):
    assert command(world, broker, "fillers/1", "start", lot="A7") == "ok"
    found = world.get(bagger.URL)
    assert found["coarse"] and found["lot"] == "A7"
    assert command(world, broker, "scales/1", "tare") == "in-use"
    assert command(world, broker, "fillers/1", "stop") == "ok"
    world.run(ms=5000)
    for action in ("start", "stop"):
        deliver(broker, "fillers/1", {"action": action})
    assert "busy" not in codes(world, broker, "fillers/1", 2)
    world.run(ms=1000)
    assert not world.get(bagger.URL)["coarse"]


def test_an_alarm_is_acknowledged(world, broker):
    world.run_until(lambda: world.get("/api/alarms/2")["active"])
    assert command(world, broker, "alarms/2", "acknowledge") == "ok"
    event = world.get("/api/alarms/history")["events"][0]
    assert (event["event"], event["by"]) == ("acknowledged", "mqtt")


@pytest.mark.parametrize(
    "target, payload, flags, code",
    [
        ("scales/1", {"action": "tare"}, 1, "retained"),
        ("scales/1", {"action": "tare"}, 8, "repeated"),
        ("scales/1", b"tare", 0, "bad-json"),
        ("scales/1", b"\xff\xfe", 0, "bad-json"),
        ("scales/1", {"action": "calibration"}, 0, "bad-value"),
        ("scales/1", {"action": ["tare"]}, 0, "bad-value"),
        ("scales/1", {"action": "tare", "id": []}, 0, "bad-value"),
        ("scales/1", {"action": "tare", "comment": 3000 * "x"}, 0, "too-large"),
        ("scales/1", {"action": "preset-tare", "tare": 1, "ID": 4}, 0, "bad-value"),
        ("scales/01", {"action": "tare"}, 0, "not-found"),
        ("config/1", {"action": "tare"}, 0, "not-found"),
    ],
)
def test_what_must_not_run(world, broker, target, payload, flags, code):
    world.sims["m"].set_load(3)
    deliver(broker, target, payload, flags)
    assert codes(world, broker, target) == [code] and not tare_of(world)
    assert command(world, broker, "scales/1", "tare") == "ok" and broker.attempts == 1


@pytest.mark.parametrize("action", ["zero", "tare", "clear-tare", "record", "acknowledge"])
def test_a_misspelt_key_is_refused_by_name(world, broker, action):
    target = "alarms/2" if action == "acknowledge" else "scales/1"
    assert command(world, broker, target, action, ID=4) == "bad-value"
    assert world.outcome["error"]["message"].startswith("ID: give only action")


@pytest.mark.parametrize("is_being_checked", [False, True])
@pytest.mark.parametrize("later", [b"", b"junk", {"action": "stop"}])
def test_a_command_that_is_overtaken_does_not_run(world, broker, later, is_being_checked):
    deliver(broker, "fillers/1", {"action": "start"})
    answers = b""
    if is_being_checked:  # the broker sends the later one just before it answers
        broker.answering = False
        world.run_until(lambda: broker.unanswered_bytes > 2)
        broker.answering, answers = True, b"\x90\x03\x00\x01\x00\xd0\x00"
    deliver(broker, "fillers/1", later)
    broker.unread += answers
    assert codes(world, broker, "fillers/1")[0] == "overtaken"
    world.run(ms=1000)
    assert world.get(bagger.URL)["state"] == "idle"


def test_a_stop_runs_though_it_is_overtaken(world, broker):
    assert command(world, broker, "fillers/1", "start") == "ok"
    deliver(broker, "fillers/1", {"action": "stop", "ID": 1})
    deliver(broker, "fillers/1", b"")
    assert codes(world, broker, "fillers/1") == ["ok"] and not world.get(bagger.URL)["coarse"]


def test_neither_another_topic_nor_an_old_retained_copy_overtakes(world, broker):
    deliver(broker, "scales/1", {"action": "clear-tare"})
    deliver(broker, "fillers/1", b"")
    deliver(broker, "scales/1", {"action": "zero"}, flags=1)
    assert codes(world, broker, "scales/1", 2) == ["retained", "ok"]


def test_a_command_runs_once_and_none_waits_for_another(world, broker):
    for _ in range(3):
        deliver(broker, "scales/1", {"action": "tare", "id": 6})
    assert codes(world, broker, "scales/1", 3) == ["overtaken", "overtaken", "ok"]
    world.sims["m"].set_load(9, stable=False)
    world.run(ms=500)
    for _ in range(2):
        deliver(broker, "scales/1", {"action": "tare"})
        world.run(ms=200)
    assert sorted(codes(world, broker, "scales/1", 2)) == ["busy", "not-stable"]
    world.sims["m"].set_load(0)
    world.run(ms=1500)
    assert command(world, broker, "scales/1", "tare", id=7) == "ok"
    world.sims["m"].set_load(3)
    broker.hung_up = True
    world.run(ms=3000)
    assert command(world, broker, "scales/1", "tare", id=7) == "repeated" and not tare_of(world)


@pytest.mark.parametrize("comes_first", [False, True])
def test_a_command_that_a_stall_held_up_is_late(world, broker, comes_first):
    """If it comes first, the stall holds up only the answer to a ping."""
    world.sims["m"].set_load(3)
    broker.is_stalled = True
    world.run(ms=1100)
    if comes_first:
        held, broker.unread, broker.is_stalled = broker.unread, b"", False
        deliver(broker, "scales/1", {"action": "tare"})
        world.run(ms=4000)
        broker.unread = held + broker.unread
    else:
        world.run(ms=3000)
        deliver(broker, "scales/1", {"action": "tare"})
        broker.is_stalled = False
    assert codes(world, broker, "scales/1") == ["late"] and not tare_of(world)
    assert broker.attempts == 1


def test_a_flood_takes_bounded_memory_and_passes(world, broker):
    for _ in range(300):
        deliver(broker, "scales/1", {"action": "clear-tare"})
    desk, most = world.gateway.features["mqtt_commands"], 0
    while broker.unread:
        world.run(ms=50)
        most = max(most, len(desk._outcomes))
    world.run(ms=3000)
    broker.take(f"{BASE}/scales/1/result")
    assert 0 < most <= 24 and command(world, broker, "scales/1", "tare") == "ok"


def test_home_assistant_gets_buttons_and_loses_them_again(world, broker):
    def buttons():
        return {topic: text for topic, text, _ in broker.messages if "/button/" in topic}

    found = {json.loads(text)["name"]: json.loads(text) for text in buttons().values()}
    names = ["Scale 1: zero", "Scale 1: tare", "Scale 1: clear tare", "Scale 1: record"]
    assert set(found) == {*names, "Bagger: start", "Bagger: stop", "Low: acknowledge"}
    assert len({each["unique_id"] for each in found.values()}) == len(found)
    tare = found["Scale 1: tare"]
    assert tare["command_topic"] == f"{BASE}/scales/1/command"
    deliver(broker, "scales/1", tare["payload_press"].encode())
    assert codes(world, broker, "scales/1") == ["ok"]

    config = json.loads(world.config_path.read_text())
    config["mqtt"]["commands"], broker.subscriptions = False, 0
    world.config_path.write_text(json.dumps(config))
    world.reboot()
    world.run(ms=1500)
    assert set(buttons().values()) == {""} and not broker.subscriptions


def test_a_picos_build_holds_them_only_when_they_are_on():
    pico = profiles.load("pico-max485")
    usual = contents.first_choice(pico, contents.used_by({"mqtt": {**MQTT, "commands": False}}))
    with pytest.raises(ConfigError, match="deploy --with mqtt_commands"):
        load(json.dumps({"mqtt": MQTT}).encode(), usual)
    wanted = contents.first_choice(pico, contents.used_by({"mqtt": MQTT}))
    assert not {"mqtt_commands", "mqtt_tls"} & set(contents.left_out(wanted))


def test_with_mosquitto_nothing_retained_or_queued_runs(tmp_path):
    simulator = sim.create("gm7701")
    simulator.set_load(125)
    topic, results = "weighgate/g/scales/1/command", "weighgate/g/scales/1/result"

    def outcomes(count):
        found = wait_for(lambda: heard.values(results)[count - 1 :] and heard.values(results))
        return [each["ok"] or each["error"]["code"] for each in found]

    with (
        Mosquitto(tmp_path / "b") as broker,
        Subscriber(broker) as heard,
        PtyBus([simulator]) as bus,
    ):
        config = {"modules": [module("m", "gm7701", port=bus.path)], "scales": [scale(1, "m")]}
        config["mqtt"] = {**broker.settings, "client_id": "g", "commands": True}
        with Firmware(tmp_path, config) as firmware:
            wait_for(lambda: heard.texts("weighgate/g/status"))
            firmware.wait_until_valid()
            heard.publish(topic, {"action": "tare"}, retain=True)  # which comes unmarked at first
            assert outcomes(1) == ["retained"]
            firmware.stop()
            heard.publish(topic, {"action": "zero"}, qos=1)
            heard.publish(topic, {"action": "tare"}, qos=1, retain=True)
            firmware.start().wait_until_valid()
            assert outcomes(2) == ["retained", "retained"]
            found = firmware.get("/api/scales/1")
            assert (found["gross"], found["tare"]) == (125, 0)
            heard.publish(topic, {"action": "tare"}, qos=1)
            assert outcomes(3)[2:] == [True] and firmware.get("/api/scales/1")["tare"] == 125

            for later, count in (("", 4), ({"action": "clear-tare"}, 6)):
                firmware.process.send_signal(signal.SIGSTOP)  # so that both precede its check
                try:
                    heard.publish(topic, {"action": "preset-tare", "tare": 5}, qos=1, retain=True)
                    heard.publish(topic, later, qos=1, retain=True)
                finally:
                    firmware.process.send_signal(signal.SIGCONT)
                outcomes(count)
            assert outcomes(6)[3:] == ["overtaken", "overtaken", "retained"]
            assert firmware.get("/api/scales/1")["tare"] == 125
