"""TLS to a real Mosquitto, from the firmware on unix MicroPython and on CPython."""

import asyncio
import json
import select
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from support.certificates import Authority
from support.firmware import Firmware, wait_for
from support.mosquitto import Mosquitto, Subscriber
from support.world import module, scale
from weighgate import storage
from weighgate.config import ConfigError, load
from weighgate.features.mqtt_tls import trust, tunnel
from weighgate.net import outbound
from weighgate.wall_clock import WallClock
from weighgate_tools import board_build, profiles, sim
from weighgate_tools.launcher import free_port
from weighgate_tools.sim.pty_bus import PtyBus

NAME = "broker.test"
BOTH = pytest.mark.parametrize("cpython", [False, pytest.param(True, marks=pytest.mark.slow)])


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    ours, other = Authority(folder / "ours"), Authority(folder / "other")
    broker, sound = Mosquitto(folder / "broker"), ours.issue(NAME)
    ports = {
        "sound": broker.add_tls(sound),
        "mutual": broker.add_tls(sound, ours.path),
        "misnamed": broker.add_tls(ours.issue("other.test")),
        "expired": broker.add_tls(ours.issue(NAME, 2024, 2025)),
        "early": broker.add_tls(ours.issue(NAME, 2098, 2099)),
        "foreign": broker.add_tls(other.issue(NAME)),
        "plain": broker.port,
        "closed": free_port(),
    }
    with broker, Subscriber(broker) as heard:
        yield SimpleNamespace(authority=ours, broker=broker, ports=ports, heard=heard)


@pytest.fixture
def start(plant, tmp_path):
    def make(port, cpython, **more):
        simulator = sim.create("gm7701")
        simulator.set_load(125)
        bus = stack.enter_context(PtyBus([simulator]))
        tls = {"ca": plant.authority.lines, "name": NAME, **more}
        mqtt = {**plant.broker.settings, "port": plant.ports[port], "tls": tls, "commands": True}
        config = {"modules": [module("m", "gm7701", port=bus.path)], "scales": [scale(1, "m")]}
        return stack.enter_context(Firmware(tmp_path, {**config, "mqtt": mqtt}, cpython))

    with ExitStack() as stack:
        yield make


def link(firmware):
    return firmware.get("/api/status")["mqtt"]


@BOTH
def test_readings_and_commands_pass_with_a_client_certificate(plant, start, cpython):
    firmware = start("mutual", cpython, client_certificate=True)
    assert "mqtt-client.pem must hold" in wait_for(lambda: link(firmware)["problem"])
    pem = plant.authority.issue("gateway").read_text()
    (firmware.folder / "data" / "mqtt-client.pem").write_text(pem)
    base, heard = link(firmware)["topic"], plant.heard
    wait_for(lambda: heard.texts(f"{base}/status") == ["online"])
    heard.publish(f"{base}/scales/1/command", {"action": "tare"})
    assert wait_for(lambda: heard.values(f"{base}/scales/1/result"))[0]["ok"]
    wait_for(lambda: heard.values(f"{base}/scales/1")[-1]["tare"] == 125)


@BOTH
@pytest.mark.parametrize(
    "port, words",
    [
        ("misnamed", "is for another name"),
        ("expired", "has expired"),
        ("early", "is not valid yet"),
        ("foreign", "is not from the authority"),
        ("mutual", "does it want a client certificate"),
        ("plain", "is this its TLS port"),
        ("closed", "nothing listens"),
    ],
)
def test_a_broker_that_is_not_believed_gets_nothing(plant, start, cpython, port, words):
    firmware = start(port, cpython)
    assert words in wait_for(lambda: link(firmware)["problem"])
    node = link(firmware)["topic"].split("/")[1]
    assert node not in plant.broker.log_path.read_text()


def checked(tls, board=None):
    text = json.dumps({"mqtt": {"host": NAME, "tls": tls}}).encode()
    return load(text, board and profiles.load(board))["mqtt"]


@pytest.mark.parametrize("board", ["pico-max485", "lilygo-t-can485"])
def test_a_board_without_psram_refuses_it_and_has_none_of_its_code(plant, board):
    tls = {"ca": plant.authority.lines}
    assert checked(tls, "esp32-wrover")["port"] == 8883
    with pytest.raises(ConfigError, match="a board with PSRAM"):
        checked(tls, board)
    assert not any("mqtt_tls/" in it for it in board_build.board_sources(profiles.load(board)))


def test_the_authority_must_be_whole_and_hold_no_key(plant):
    lines = plant.authority.lines
    for ca in ([], ["hello"], lines[:-1], lines[:2] + lines[3:]):
        with pytest.raises(ConfigError, match="tls: the certificate is incomplete or damaged"):
            checked({"ca": ca})
    for ca in (None, "ca.pem", [1]):
        with pytest.raises(ConfigError, match="list all the lines"):
            checked({"ca": ca})
    with pytest.raises(ConfigError, match="holds a private key"):
        checked({"ca": plant.authority.issue("gateway").read_text().splitlines()})


def test_with_no_date_no_certificate_is_checked():
    with pytest.raises(outbound.Failure, match="date is not known"):
        trust.set_chip_date(WallClock(lambda: 5))


def test_a_step_of_the_handshake_waits_for_a_feed_and_lets_the_wire_catch_up(monkeypatch):
    now_ms, events = [0], []
    store = SimpleNamespace(waits=False, path=str)
    clock = SimpleNamespace(ticks_ms=lambda: now_ms[0])
    gateway = SimpleNamespace(store=store, clock=clock, platform=SimpleNamespace(board=None))

    def compute(data):
        now_ms[0] += 400
        events.append("step")

    secure = SimpleNamespace(write=compute, is_ready=lambda event: True)
    context = SimpleNamespace(wrap_socket=lambda *socket, **options: secure)
    monkeypatch.setattr(tunnel, "make_context", lambda *settings: context)
    layer = asyncio.run(tunnel.Tunnel(gateway, {"host": NAME, "tls": {}}).wrap(secure))
    monkeypatch.setattr(storage, "on_writing", [events.append])
    assert layer.is_ready(select.POLLOUT) and not layer.send(b"hello")
    assert events == [1, "step", -1]  # on which a filler closes its feeds
    for later_ms, store.waits, may_go_on in (
        (200, False, False),
        (60, True, False),
        (0, False, True),
    ):
        now_ms[0] += later_ms
        assert layer.is_ready(select.POLLOUT) == may_go_on
