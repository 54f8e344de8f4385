"""The whole gateway and a broker in this process, on a fake clock and with no socket."""

import json
from decimal import Decimal
from types import SimpleNamespace

import pytest

from support.fake_broker import BASE, Broker
from support.world import module, scale
from weighgate.features.mqtt import link as mqtt_link
from weighgate.features.mqtt import packets
from weighgate.net import outbound


@pytest.fixture
def broker(monkeypatch):
    broker = Broker()
    monkeypatch.setattr(mqtt_link, "socket", SimpleNamespace(socket=broker.socket))
    monkeypatch.setattr(outbound, "is_ready", broker.is_ready)
    monkeypatch.setattr("os.fsync", lambda descriptor: None)
    return broker


@pytest.fixture
def start(make_world, broker):
    def make(mqtt=(), **more):
        scales = [
            scale(1, "rack", channel=1, name='料仓 "1"/#', record={}, deadband="0.55"),
            scale(7, "rack", channel=2, unit="t"),
        ]
        modules = [module("rack", "sj101t", poll_ms=200)]
        mqtt = {"host": "127.0.0.1", **dict(mqtt)}
        world = make_world(
            {"modules": modules, "scales": scales, "mqtt": mqtt, "metrics": {}, **more}
        )
        world.rack = world.sims["rack"]
        world.rack.set_decimals(1)
        world.run(ms=1500)
        return world

    return make


def record(world, count):
    for _ in range(count):
        world.gateway.features["weighings"].log.append((1, False, 5, 0, 0, 0), 0)


def edit_config(world, change):
    config = json.loads(world.config_path.read_text())
    change(config)
    world.config_path.write_text(json.dumps(config))
    world.reboot()


def test_a_reading_goes_out_past_the_deadband_and_at_the_interval(start, broker):
    world = start()
    broker.take(f"{BASE}/scales/1")
    for counts in (3, 5, 6, 11, 0, 2):
        world.rack.set_load(counts)
        world.run(ms=800)
    assert [str(each["net"]) for each in broker.take(f"{BASE}/scales/1")] == ["0.6", "0.0"]
    world.run(ms=4500)
    assert broker.take(f"{BASE}/scales/1") == [
        {
            "id": 1,
            "name": '料仓 "1"/#',
            "quality": "ok",
            "gross": Decimal("0.2"),
            "tare": 0,
            "net": Decimal("0.2"),
            "unit": "kg",
            "decimals": 1,
            "stable": True,
        }
    ]


def test_with_no_deadband_any_change_goes_out(start, broker):
    world = start()
    broker.messages.clear()
    world.rack.set_load(1, 2)
    world.run(ms=2000)
    assert len(broker.take(f"{BASE}/scales/7")) == 1


def test_a_change_of_state_or_tare_ignores_the_deadband(start, broker):
    world = start()
    broker.messages.clear()
    for change in (
        lambda: world.rack.set_load(1, stable=False),
        lambda: world.rack.set_load(2),
        lambda: world.post("/api/scales/1/preset-tare", {"tare": 0.1}),
        lambda: world.post("/api/scales/1/preset-tare", {"tare": 0.2}),
        world.rack.power_off,
    ):
        change()
        world.run(ms=1400)
    seen = [
        (each["quality"], each["stable"], str(each["net"]))
        for each in broker.take(f"{BASE}/scales/1")
    ]
    valid = [("ok", False, "0.1"), ("ok", True, "0.2"), ("ok", True, "0.1"), ("ok", True, "0.0")]
    assert seen == [*valid, ("offline", False, "None")]


def test_no_weight_is_retained_and_online_follows_the_first_readings(start, broker):
    record(world := start(), 1)
    world.run(ms=500)
    topics = [topic for topic, _, _ in broker.messages]
    assert topics.index(f"{BASE}/status") > topics.index(f"{BASE}/scales/7")
    assert {topic: flags for topic, _, flags in broker.messages if topic.startswith(BASE)} == {
        f"{BASE}/scales/1": 0,
        f"{BASE}/scales/7": 0,
        f"{BASE}/status": packets.QOS_1 | packets.RETAIN,
        f"{BASE}/weighings": packets.QOS_1,
    }


def test_home_assistant_learns_of_each_scale_and_forgets_a_removed_one(start, broker):
    world = start()
    topic = "homeassistant/sensor/weighgate_00c0ffee/scale_%d/config"
    sensor, tonnes = broker.take(topic % 1)[-1], broker.take(topic % 7)[-1]
    assert (sensor["name"], sensor["state_topic"]) == ('料仓 "1"/#', f"{BASE}/scales/1")
    assert (sensor["device_class"], sensor["suggested_display_precision"]) == ("weight", 1)
    assert sensor["availability_mode"] == "all"
    assert [each["topic"] for each in sensor["availability"]] == [
        f"{BASE}/status",
        f"{BASE}/scales/1",
    ]
    assert tonnes["unit_of_measurement"] == "t" and "device_class" not in tonnes
    assert sensor["unique_id"] != tonnes["unique_id"]

    for change, withdrawn in (
        (lambda config: config["scales"].pop(), 7),
        (lambda config: config["mqtt"].update(discovery=False), 1),
    ):
        broker.messages.clear()
        edit_config(world, change)
        world.run(ms=1500)
        assert [each[1:] for each in broker.messages if each[0] == topic % withdrawn] == [("", 3)]
    assert len([each for each in broker.messages if each[0].startswith("homeassistant")]) == 1


SENSOR = "homeassistant/sensor/weighgate_00c0ffee/scale_%d/config"


def test_a_scale_is_announced_only_once_its_decimals_are_known(start, broker):
    world = start()
    world.rack.power_off()
    world.reboot()
    broker.messages.clear()
    world.run(ms=3000)
    assert not broker.take(SENSOR % 1) and len(broker.take(f"{BASE}/scales/1")) == 1
    world.rack.set_decimals(2)
    world.rack.power_on(world.clock.now_us)
    world.run(ms=8000)
    assert [each["suggested_display_precision"] for each in broker.take(SENSOR % 1)] == [2]


@pytest.mark.parametrize("refused", [("will", "message"), ("message",)])
def test_a_broker_without_retained_messages(start, broker, refused):
    broker.hangs_up_on = refused
    world = start({"interval_ms": 1000})
    world.run_until(lambda: broker.take(SENSOR % 1), within_ms=20_000)
    broker.messages.clear()
    world.run(ms=16_000)
    status = world.get("/api/status")["mqtt"]
    assert status["connected"] and "no retained messages" in status["problem"]
    assert broker.take(SENSOR % 1) and broker.messages.count((f"{BASE}/status", "online", 2)) > 9


def test_a_broker_that_hangs_up_once_still_gets_retained_messages(start, broker):
    broker.hangs_up_on = ("will",)
    world = start()
    broker.hangs_up_on = ()
    world.run(ms=20_000)
    assert world.get("/api/status")["mqtt"]["problem"] is None
    assert [each for each in broker.messages if each[0] == f"{BASE}/status"] == [
        (f"{BASE}/status", "online", 3)
    ]


def test_a_client_id_names_the_topics_and_stays_one_level(start):
    world = start({"client_id": "Hall-1/é+#", "prefix": "plant/a"})
    assert world.get("/api/status")["mqtt"]["topic"] == "plant/a/Hall-1_2f_c3_a9_2b_23"


def test_weighings_wait_for_the_broker_through_a_restart(start, broker):
    world = start()
    record(world, 3)
    world.run(ms=61_000)
    assert broker.sequences() == [1, 2, 3]
    broker.listening = False
    record(world, 20)
    world.reboot()
    world.run(ms=2000)
    assert world.get("/api/status")["mqtt"] == {
        "connected": False,
        "topic": BASE,
        "problem": "127.0.0.1:1883: nothing listens on that port",
        "unsent": 20,
    }
    assert b"weighgate_mqtt_unsent_weighings 20\n" in world.request("GET", "/metrics").body
    broker.listening = True
    world.run(ms=5000)
    assert broker.sequences() == list(range(4, 24))
    assert broker.take(f"{BASE}/gaps") == []


def test_a_weighing_that_was_not_acknowledged_is_sent_again(start, broker):
    world = start()
    broker.answering = False
    record(world, 2)
    world.run(ms=1000)
    broker.answering = True
    world.run(ms=13_000)
    assert (broker.attempts, broker.sequences()) == (2, [1, 2])


def test_an_overrun_is_reported_as_a_gap_ahead_of_what_is_left(start, broker):
    broker.listening = False
    world = start(weighings={"capacity": 10})
    record(world, 200)
    world.reboot()
    broker.listening = True
    world.run(ms=2000)
    topics = [topic for topic, _, _ in broker.messages]
    assert topics.index(f"{BASE}/gaps") < topics.index(f"{BASE}/weighings")
    assert broker.take(f"{BASE}/gaps") == [{"first": 1, "last": 190, "count": 190}]
    assert broker.sequences() == list(range(191, 201))


def test_damaged_records_are_reported_as_gaps(start, broker):
    world = start()
    record(world, 4)
    file = world.folder / "data" / "weighings" / "0"
    data = file.read_bytes()
    file.write_bytes(data[:32] + bytes(32) + data[64:96] + bytes(32))
    world.run(ms=1000)
    assert broker.sequences() == [1, 3]
    assert [(gap["first"], gap["last"]) for gap in broker.take(f"{BASE}/gaps")] == [(2, 2), (4, 4)]


@pytest.mark.parametrize(
    "saved",
    ["{", "[]", '{"version": 1, "acknowledged": "2", "announced": []}']
    + ['{"version": 1, "acknowledged": %d, "announced": []}' % number for number in (-1, 99)],
)
def test_with_its_progress_lost_or_wrong_the_whole_log_is_sent(start, broker, saved):
    world = start()
    record(world, 2)
    (world.folder / "data" / "mqtt.json").write_text(saved)
    world.reboot()
    world.run(ms=1000)
    assert broker.sequences() == [1, 2]


def test_progress_is_saved_once_a_minute_and_before_a_restart(start, broker):
    world = start()
    file, saved = world.folder / "data" / "mqtt.json", set()
    for _ in range(70):
        record(world, 1)
        world.run(ms=1000)
        saved.add(file.read_text())
    assert len(saved) == 2
    world.gateway.restart_soon()
    world.run_until(world.main_task.done)
    assert json.loads(file.read_text())["acknowledged"] == 70


def test_a_silent_broker_gets_little_is_given_up_and_disturbs_no_poll(start, broker):
    world = start({"interval_ms": 100})
    broker.answering = False
    polls = world.rack.requests
    world.run(ms=9000)
    assert 0 < broker.unanswered_bytes < 1300
    world.run(ms=31_000)
    status = world.get("/api/status")
    assert [each["message"] for each in status["errors"]] == ["127.0.0.1:1883: no answer"]
    assert not status["mqtt"]["connected"] and 3 <= broker.attempts <= 5
    assert world.rack.requests - polls >= 40 * 5 - 1


def test_an_idle_connection_is_kept_alive(start, broker):
    start({"interval_ms": 3_600_000}).run(ms=32_000)
    assert (broker.attempts, broker.pings) == (1, 3)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (b"\x20\x02\x00\x04", "wrong username or password"),
        (b"\x20\x02\x00\x63", "not plain MQTT"),
        (b"HTTP/1.1 400 Bad Request", "not plain MQTT"),
    ],
)
def test_a_refusal_is_put_in_words(start, broker, reply, words):
    broker.connack = reply
    assert words in start().get("/api/status")["mqtt"]["problem"]
    assert broker.messages == []


@pytest.mark.parametrize(
    ("length", "coded"), [(127, "7f"), (128, "8001"), (16_383, "ff7f"), (16_384, "808001")]
)
def test_lengths_are_coded_as_the_standard_lists_them(length, coded):
    packet = packets.publish("t", "x" * (length - 3), 0, 0)
    assert packet.startswith(bytes.fromhex(f"30{coded}0001") + b"tx")


def void(world, sequence, wanted=True):
    assert world.request("PUT", f"/api/weighings/{sequence}/void", {"void": wanted}).status == 200


def test_a_void_is_told_once_and_waits_out_an_outage_and_a_restart(start, broker):
    record(world := start(), 3)
    void(world, 1)
    world.run(ms=61_000)
    topics = [topic.split("/")[-1] for topic, *_ in broker.messages]
    assert topics.index("weighings") < topics.index("voids")
    assert broker.take(f"{BASE}/voids") == [{"sequence": 1, "void": True}]
    broker.listening = False
    void(world, 1, False)
    void(world, 3)
    world.reboot()
    broker.listening = True
    world.run(ms=5000)
    told = {each["sequence"]: each["void"] for each in broker.take(f"{BASE}/voids")}
    assert told == {1: False, 3: True}
    world.run(ms=61_000)
    world.reboot()
    world.run(ms=5000)
    assert not broker.take(f"{BASE}/voids")


@pytest.mark.parametrize("is_offline", [False, True])
def test_a_rename_is_announced_at_once(start, broker, is_offline):
    world = start(scales=[scale(1, "rack", channel=1, flow={}), scale(7, "rack", channel=2)])
    if is_offline:
        world.rack.power_off()
        world.run(ms=3000)
    broker.messages.clear()
    assert world.request("PUT", "/api/scales/1/name", {"name": "Silo"}).status == 200
    world.run(ms=500)
    sensors = [json.loads(text) for topic, text, _ in broker.messages if topic.endswith("/config")]
    assert [each["name"] for each in sensors] == ["Silo", "Silo flow"]
    assert sensors[0]["suggested_display_precision"] == 1
