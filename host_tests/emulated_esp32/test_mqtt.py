"""An emulated ESP32, and a real Mosquitto on loopback."""

import pytest

from support.mosquitto import Mosquitto, Subscriber
from weighgate_tools.rig.esp32 import clients, sites
from weighgate_tools.rig.esp32.qemu import PEER_ADDRESS
from weighgate_tools.rig.esp32.sites import ask

pytestmark = pytest.mark.esp32


def test_readings_reach_the_broker_also_after_its_restart(release, tmp_path):
    with Mosquitto(tmp_path / "broker") as broker, Subscriber(broker) as heard:
        config = {**sites.ten_scales(), "mqtt": {**broker.settings, "host": PEER_ADDRESS}}
        with sites.start(config, release, [broker.port]) as board:
            sites.wait_until_valid(board)
            base = ask(board, "GET", "/api/status")["mqtt"]["topic"]

            def published():
                readings = (heard.values(f"{base}/scales/{number}") for number in range(1, 11))
                return [each[-1]["net"] for each in readings if each]

            loads = sites.load_every_scale(board)
            board.wait_until(lambda: published() == loads)
            assert heard.texts(f"{base}/status")[-1] == "online"
            assert any(each.topic.startswith("homeassistant/") for each in heard.messages)

            broker.stop()
            broker.start()
            loads = sites.load_every_scale(board, [-load for load in loads])
            board.wait_until(lambda: published() == loads)
            with clients.plc(board) as plc:
                assert clients.read_weights(plc, 10) == loads
            assert board.starts == 1
