"""TLS from an emulated ESP32 with PSRAM to a real Mosquitto on loopback."""

import pytest

from support.certificates import Authority
from support.mosquitto import Mosquitto, Subscriber
from weighgate_tools.rig.esp32 import largest, sites
from weighgate_tools.rig.esp32.board import Esp32
from weighgate_tools.rig.esp32.qemu import PEER_ADDRESS
from weighgate_tools.rig.esp32.sites import ask
from weighgate_tools.rig.firmware import firmware_files, simulators

pytestmark = pytest.mark.esp32

NAME = "broker.test"
IN_2026, IN_2031 = 1_772_366_400, 1_940_000_000


def test_it_waits_for_the_date_and_checks_the_certificate_by_it(tmp_path):
    authority, broker = Authority(tmp_path / "authority"), Mosquitto(tmp_path / "broker")
    port = broker.add_tls(authority.issue(NAME, 2025, 2030), authority.path)
    tls = {"ca": authority.lines, "name": NAME, "client_certificate": True}
    mqtt = {**broker.settings, "host": PEER_ADDRESS, "port": port, "tls": tls, "commands": True}
    config = {**sites.one_scale(), "mqtt": mqtt}
    files = firmware_files(config, largest.BOARD)
    files["data/mqtt-client.pem"] = authority.issue("gateway").read_bytes()
    modules = list(simulators(config).values())
    with broker, Subscriber(broker) as heard:
        with Esp32(files, modules, peer_ports=[port], has_psram=True) as board:

            def link():
                return ask(board, "GET", "/api/status")["mqtt"]

            board.wait_for_http()
            assert "date is not known" in board.wait_until(lambda: link()["problem"])
            ask(board, "POST", "/api/time", {"unix_s": IN_2031})
            board.wait_until(lambda: "has expired" in link()["problem"], 40)
            (load,) = sites.load_every_scale(board)
            ask(board, "POST", "/api/time", {"unix_s": IN_2026})
            base = link()["topic"]
            board.wait_until(lambda: heard.texts(f"{base}/status") == ["online"], 60)
            heard.publish(f"{base}/scales/1/command", {"action": "tare"})
            assert board.wait_until(lambda: heard.values(f"{base}/scales/1/result"))[0]["ok"]
            assert ask(board, "GET", "/api/scales/1")["tare"] == load and board.starts == 1
