"""The built firmware for a W5500-EVB-Pico, on the emulated Pico W.

No W5500 is emulated, so the radio stands in for it, under its name. A bytearray is the clock chip.
"""

import contextlib
import json

import pytest

from weighgate_tools import profiles
from weighgate_tools.bench import sites
from weighgate_tools.bench.running import Running
from weighgate_tools.rig.firmware import firmware_files
from weighgate_tools.rig.hosts import MqttBroker, http_request
from weighgate_tools.rig.images import NoImage
from weighgate_tools.rig.network import BOARD_ADDRESS, HOST_ADDRESS
from weighgate_tools.rig.plc import TcpPlc

pytestmark = pytest.mark.chip

STAND_INS = b"""
import sys, machine as chip, network as radio
station = radio.WLAN()
registers = bytearray(b"\\x01\\0\\0\\x57\\x05\\0\\x12\\x01\\x04\\x03\\x40")  # noon, 1 March 2040
class Network:
    hostname = radio.hostname
    class WIZNET5K:
        def __init__(self, spi, cs, reset, interrupt):
            self.ifconfig, self.config = station.ifconfig, station.config
            self.ipconfig = station.ipconfig
        def active(self, on=None):
            if on:
                station.active(True)
                station.connect("plant", "a long password")
            return station.active()
        def status(self):
            return 2 * station.isconnected()
class Machine:
    def __getattr__(self, name):
        return getattr(chip, name)
    class I2C:
        def __init__(self, id, sda, scl, freq):
            pass
        def readfrom_mem(self, address, at, count):
            return bytes(registers[at : at + count])
        def writeto_mem(self, address, at, data):
            registers[at : at + len(data)] = data
            print("clock", registers.hex())
sys.modules.update(network=Network, machine=Machine())
"""


def ask(running, method, path, body=None):
    status, answer = http_request(running.board, method, path, body, sites.TOKEN)
    assert status == 200, (answer, running.board.console.text)
    return json.loads(answer)


def is_connected(running):
    running.board.run_for(200)
    with contextlib.suppress(ConnectionError):
        return ask(running, "GET", "/api/status")["ethernet"]["connected"]


def test_it_serves_and_publishes_over_the_cable_with_the_batterys_time(tmp_path):
    profile = profiles.load("w5500-evb-pico")
    profile["ports"] = profiles.load("pico-max485")["ports"]  # the rig's transceivers
    profile |= {"i2c": {"id": 0, "sda": 8, "scl": 9}, "battery_clock": "pcf85063"}
    (tmp_path / "board.json").write_text(json.dumps(profile))
    config = sites.with_log(sites.with_servers(sites.flat_out(38400, module_count=1)))
    config["modules"][0]["poll_ms"] = 200
    config |= {
        "ethernet": {"ip": BOARD_ADDRESS, "hostname": "silo"},
        "mqtt": {"host": HOST_ADDRESS},
    }
    files = firmware_files(config, str(tmp_path / "board.json"))
    try:
        running = Running(config, files | {"main.py": STAND_INS + files["main.py"]})
    except NoImage as reason:
        pytest.skip(str(reason))
    broker = MqttBroker(running.board)
    running.settle()
    running.run_until(lambda: broker.messages)
    running.run_until(lambda: is_connected(running))

    status = ask(running, "GET", "/api/status")
    assert (status["ethernet"]["address"], status["ethernet"]["hostname"]) == (
        BOARD_ADDRESS,
        "silo",
    )
    assert (status["wifi"], status["errors"]) == (None, [])
    assert TcpPlc(running.board).read(100, 2) == [0, 1000]
    assert ask(running, "POST", "/api/scales/1/record")["time"].startswith("2040-03-01T12:00:")
    ask(running, "POST", "/api/time", {"unix_s": 1_803_816_005})
    running.run_until(lambda: "clock 0100005705001228000227" in running.board.console.text)
