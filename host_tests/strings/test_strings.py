"""Strings on a serial port, on the fake clock."""

import json

import pytest

from support.world import module, scale
from weighgate.config import ConfigError, load

OUT = "rs485_3"


def site(protocol, **more):
    return {
        "modules": [module("m", "gm7701", protocol="modbus-rtu")],
        "scales": [scale(1, "m", name="Bridge")],
        "strings": [{"scale": 1, "protocol": protocol, "port": OUT, **more}],
    }


class Reader:
    def __init__(self, world):
        self.world, self.device = world, world.sims["m"]
        self.device.set_decimals(2)
        self.device.set_load(2515)
        world.run_until_online()

    def hear(self, ms=500, after=b""):
        line = self.world.lines[OUT]
        line.transcript = []
        if after:
            line.inject(after, 50_000 - self.world.clock.now_us % 1000)
        self.world.run(ms=ms)
        return [data for _, way, data in line.transcript if way == "out"]

    def ask(self, request, ms=300):
        return b"".join(self.hear(ms, request + b"\r\n")).decode().splitlines()


@pytest.fixture
def reader(make_world):
    return lambda protocol, **more: Reader(make_world(site(protocol, **more)))


@pytest.mark.parametrize(
    "protocol, counts, tare, frame",
    [
        ("toledo", 2515, "0.15", b"\x02,1 002500000015\r"),
        ("yaohua-a9", 2000, "0", bytes.fromhex("022B30303230303032314203")),
        ("ad", 1249, "0.15", b"ST,NT,+0012.34kg\r\n"),
        ("ad", -5, "0", b"ST,GS,-0000.05kg\r\n"),
    ],
)
def test_the_frames_are_those_of_the_manuals(reader, protocol, counts, tare, frame):
    display = reader(protocol)
    display.device.set_load(counts)
    display.world.post("/api/scales/1/preset-tare", {"tare": tare})
    frames = display.hear(1000)
    assert len(frames) == 10 and frames[-1].startswith(frame)
    if protocol == "toledo":
        assert len(frames[-1]) == 18 and sum(frames[-1]) % 128 == 0


@pytest.mark.parametrize("trouble", ["offline", "overload", "too long"])
@pytest.mark.parametrize("protocol", ["toledo", "yaohua-a9", "ad"])
def test_no_weight_is_flagged_or_not_sent(reader, protocol, trouble):
    display = reader(protocol)
    if trouble == "too long":
        display.device.set_load(1_000_000)
        display.world.run_until(lambda: display.world.get("/api/scales/1")["gross"] == 10_000)
    elif trouble == "overload":
        display.device.set_condition("overload")
    else:
        display.device.power_off()
    display.world.run(ms=1000)
    frames = display.hear()
    if protocol == "yaohua-a9":
        assert not frames
    else:
        assert frames and all(
            it[2] & 4 if protocol == "toledo" else it[:2] == b"OL" for it in frames
        )


@pytest.mark.parametrize("protocol", ["toledo", "ad", "mt-sics"])
@pytest.mark.parametrize("allowed", [False, True])
@pytest.mark.parametrize("echo", [False, True])
def test_commands_are_off_until_allowed(reader, protocol, allowed, echo):
    display = reader(protocol, commands=allowed)
    display.world.lines[OUT].echo = echo
    display.hear(1000, b"GET / HTTP/1.1\r\n")
    assert not display.world.get("/api/scales/1")["tared"]
    for command, tared in ((b"T", allowed), (b"TAC" if protocol == "mt-sics" else b"C", False)):
        assert protocol == "mt-sics" or any(display.hear(5) for _ in range(30))  # a frame begins
        assert len(display.ask(command, 1000)) == 1 or protocol != "mt-sics"
        assert display.world.get("/api/scales/1")["tared"] == tared


def test_a_slow_line_is_never_ahead_of_its_wire(reader):
    display = reader("toledo", baud=600, every_ms=20)
    assert 8 <= len(display.hear(3000)) <= 10  # a frame takes 300 ms


def test_mt_sics(reader):
    host = reader("mt-sics", commands=True)
    assert host.ask(b"SI\r\nXY\r\nTA") == ["S S      25.15 kg", "ES", "TA A       0.00 kg"]
    assert host.ask(b"T\r\nS", 900) == ["T S      25.15 kg", "S S       0.00 kg"]
    assert host.ask(b"TAC") == ["TAC A"]
    assert host.ask(b"x" * 64 + b"T", 500) == ["ES"]
    host.device.set_load(30, stable=False)
    host.world.run(ms=300)
    assert host.ask(b"SI") == ["S D       0.30 kg"]
    assert host.ask(b"Z", 3500) == ["Z I"]
    assert host.ask(b"S", 14_000) == [] and host.hear(1500) == [b"S I\r\n"]
    host.device.set_load(30)
    assert host.ask(b"Z", 1500) == ["Z A"]
    assert len(host.ask(b"SIR", 1000)) > 7
    assert host.ask(b"@")[-1] == 'I4 A "00c0ffee-1"'
    assert host.hear() == []
    host.device.set_condition("overload")
    host.world.run(ms=300)
    assert host.ask(b"SI") == ["S +"]
    host.device.power_off()
    host.world.run(ms=1000)
    assert host.ask(b"S") == ["S I"]


def test_a_string_does_not_follow_its_id_to_another_scale(reader):
    display = reader("yaohua-a9")
    world, config = display.world, display.world.get("/api/config")
    config["scales"] = [scale(2, "m", name="Bridge"), {"id": 1, "name": "Twice", "sum": [2]}]
    assert world.request("PUT", "/api/config", config).status < 300
    world.reboot()
    world.run(ms=1500)
    assert world.get("/api/scales/1")["quality"] == "ok" and not display.hear()


def test_its_port_is_no_field_port(reader):
    assert reader("ad").world.post("/api/scan", {"port": OUT}).status == 404


@pytest.mark.parametrize(
    "change, words",
    [
        ({"port": "rs485_1"}, "a port of its own"),
        ({"tcp": {}}, "either a serial"),
        ({"port": None}, "either a serial"),
        ({"port": None, "tcp": {"port": 80}}, "another server has it"),
        ({"scale": 2}, "no scale has that id"),
        ({"protocol": "yaohua-a9", "commands": True}, "has none"),
    ],
)
def test_a_bad_entry_is_refused_in_words(change, words):
    config = site("toledo") | {"http": {}}
    config["strings"][0] |= change
    with pytest.raises(ConfigError, match=words):
        load(json.dumps(config).encode())
