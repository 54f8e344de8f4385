"""The firmware on unix MicroPython, and a real Mosquitto."""

import signal
import time
from contextlib import ExitStack

import pytest
from pymodbus.client import ModbusTcpClient

from support.firmware import Firmware, wait_for
from support.mosquitto import Mosquitto, Subscriber
from support.udp_servers import dns_reply, sntp_reply, udp_server
from weighgate_tools import sim
from weighgate_tools.sim.pty_bus import PtyBus

NOON = 1_772_366_400
WITH_OUR_NAME_SERVER = """
from weighgate_fw import host_start
from weighgate.net import dns
dns.HOSTS_FILE, dns.RESOLVER_FILE, dns.PORT = "", %r, %d
host_start.main(%r, %r)
"""


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def broker(stack, tmp_path):
    return stack.enter_context(Mosquitto(tmp_path / "broker"))


@pytest.fixture
def heard(stack, broker):
    return stack.enter_context(Subscriber(broker))


@pytest.fixture
def start(stack, tmp_path, broker):
    """A gateway with one scale. Names go to `name_server`, never to the machine's."""

    def make(name="gateway", load=125, mqtt=(), name_server=None, cpython=False, **more):
        folder = tmp_path / name
        folder.mkdir()
        simulator = sim.create("sj101t")
        simulator.set_decimals(1)
        simulator.set_load(load)
        bus = stack.enter_context(PtyBus([simulator]))
        rack = {"name": "rack", "model": "sj101t", "port": bus.path, "offline_ms": 5000}
        scale = {"id": 1, "name": "料仓 1", "module": "rack", "channel": 1, "unit": "kg"}
        config = {"modules": [rack], "scales": [{**scale, "record": {}}], **more}
        firmware = Firmware(folder, {**config, "mqtt": {**broker.settings, **dict(mqtt)}}, cpython)
        if name_server:
            (folder / "resolv.conf").write_text("nameserver 127.0.0.1\n")
            port = stack.enter_context(udp_server(name_server))
            paths = (str(firmware.config_path), str(folder / "data"))
            firmware.script = WITH_OUR_NAME_SERVER % (str(folder / "resolv.conf"), port, *paths)
        stack.enter_context(firmware).wait_until_valid()
        firmware.topic = link(firmware)["topic"]
        return firmware

    return make


@pytest.mark.slow
def test_a_mosquitto_without_retained_messages(start, broker, stack):
    broker.stop()
    with broker._config_path.open("a") as config:
        config.write("retain_available false\n")
    heard = stack.enter_context(Subscriber(broker.start()))
    firmware = start()
    wait_for(lambda: "online" in heard.texts(firmware.topic + "/status"), 60)
    assert "no retained messages" in link(firmware)["problem"]


def link(firmware):
    return firmware.get("/api/status")["mqtt"]


def record(firmware):
    status, weighing = firmware.request("POST", "/api/scales/1/record")
    assert status == 200, weighing
    return weighing


@pytest.mark.parametrize("cpython", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_readings_weighings_discovery_and_the_will(stack, start, broker, heard, cpython):
    firmware = start(cpython=cpython)
    weighing = record(firmware)
    assert wait_for(lambda: heard.values(f"{firmware.topic}/weighings")) == [weighing]
    wait_for(lambda: heard.values(f"{firmware.topic}/scales/1")[-1]["net"] == 12.5)
    assert {each.qos for each in heard.messages if each.topic.endswith("/weighings")} == {1}

    firmware.stop()
    wait_for(lambda: heard.texts(f"{firmware.topic}/status") == ["online", "offline"])
    late = stack.enter_context(Subscriber(broker, "latecomer"))
    wait_for(lambda: len(late.messages) >= 2)
    sensor_topic = f"homeassistant/sensor/{firmware.topic.replace('/', '_')}/scale_1/config"
    assert {each.topic for each in late.messages} == {f"{firmware.topic}/status", sensor_topic}
    assert late.texts(f"{firmware.topic}/status") == ["offline"]
    assert late.values(sensor_topic)[0]["name"] == "料仓 1"


def test_the_broker_and_the_time_server_are_found_by_name(stack, start, heard):
    port = stack.enter_context(udp_server(lambda request: [sntp_reply(request, NOON)]))
    firmware = start(
        mqtt={"host": "broker.test"},
        time={"sntp": "broker.test", "port": port},
        name_server=lambda request: [dns_reply(request)],
    )
    wait_for(lambda: firmware.get("/api/time")["source"] == "sntp")
    record(firmware)
    (weighing,) = wait_for(lambda: heard.values(f"{firmware.topic}/weighings"))
    assert weighing["time"].startswith("2026-03-01T12:0")


def test_a_wrong_password_is_named(start):
    firmware = start(mqtt={"password": "wrong"})
    assert "check username and password" in wait_for(lambda: link(firmware)["problem"])


@pytest.mark.slow
def test_no_weighing_is_missing_after_outages_of_broker_and_gateway(start, broker, heard):
    firmware = start()
    made = []
    for trouble in (
        lambda: None,
        broker.stop,
        broker.start,
        lambda: wait_for(lambda: link(firmware)["connected"]),
        broker.stop,
        lambda: (firmware.stop(), firmware.start().wait_until_valid()),
        broker.start,
    ):
        trouble()
        made += [record(firmware) for _ in range(15)]
    topic = f"{firmware.topic}/weighings"
    wait_for(lambda: made[-1] in heard.values(topic), 60)
    # QoS 1 may repeat one; each is first heard in its turn.
    assert list({each["sequence"]: each for each in heard.values(topic)}.values()) == made
    assert [each["sequence"] for each in made] == list(range(1, 106))
    assert heard.texts(f"{firmware.topic}/gaps") == []


@pytest.mark.slow
def test_an_overrun_while_the_broker_is_away_is_reported(start, broker, heard):
    broker.stop()
    firmware = start(weighings={"capacity": 5})
    made = [record(firmware) for _ in range(12)]
    broker.start()
    wait_for(lambda: heard.values(f"{firmware.topic}/weighings") == made[7:], 60)
    assert heard.values(f"{firmware.topic}/gaps") == [{"first": 1, "last": 7, "count": 7}]


def read_weights_until(firmware, condition):
    """A PLC that waits two seconds for an answer, where the broker is given ten."""
    with ModbusTcpClient("127.0.0.1", port=firmware.modbus_port, timeout=2, retries=0) as plc:

        def read():
            registers = plc.read_holding_registers(100, count=3).registers
            assert (registers[1], registers[2] & 1) == (125, 1)
            return condition()

        return wait_for(read, 60)


@pytest.mark.slow
def test_a_frozen_broker_disturbs_no_plc(start, broker):
    firmware = start(mqtt={"interval_ms": 100})
    wait_for(lambda: link(firmware)["connected"])
    broker.process.send_signal(signal.SIGSTOP)
    try:
        assert "no answer" in read_weights_until(firmware, lambda: link(firmware)["problem"])
    finally:
        broker.process.send_signal(signal.SIGCONT)
    read_weights_until(firmware, lambda: link(firmware)["connected"])


@pytest.mark.slow
def test_a_silent_name_server_disturbs_no_plc(start):
    firmware = start(mqtt={"host": "broker.test"}, name_server=lambda request: [])
    assert "cannot be looked up" in read_weights_until(firmware, lambda: link(firmware)["problem"])


@pytest.mark.slow
def test_twenty_gateways_share_one_broker(start, broker, heard):
    gateways = [start(f"gateway{number}", load=10 * number) for number in range(20)]
    made = [record(each) for each in gateways]
    for number, firmware in enumerate(gateways):
        topic = firmware.topic
        assert wait_for(lambda at=f"{topic}/weighings": heard.values(at), 60) == [made[number]]
        assert {each["net"] for each in heard.values(f"{topic}/scales/1")} - {None} == {number}
    time.sleep(2)  # two with one client id would by now have thrown each other off
    assert [heard.texts(f"{each.topic}/status") for each in gateways] == [["online"]] * 20
    assert len({each.topic for each in gateways}) == 20
    topics = {each.topic for each in heard.messages if each.topic.startswith("homeassistant/")}
    assert len({heard.values(topic)[-1]["unique_id"] for topic in topics}) == 20
