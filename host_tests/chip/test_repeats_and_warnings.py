"""The PLC's memory and the configuration's warnings, in the build that a Pico W gets."""

import json

import pytest

from weighgate_tools.bench import sites
from weighgate_tools.bench.running import Running
from weighgate_tools.rig.hosts import http_request
from weighgate_tools.rig.images import NoImage

pytestmark = pytest.mark.chip

TARE_COIL = 1


@pytest.fixture(scope="module")
def running():
    config = sites.with_servers(sites.flat_out(38400, 2))
    config["modbus"]["coils"] = "rising-edge"
    for module in config["modules"]:
        module["poll_ms"] = 200
    try:
        return Running(config).settle()
    except NoImage as reason:
        pytest.skip(str(reason))


def call(running, method, path, body=None):
    status, answer = http_request(running.board, method, f"/api/{path}", body, sites.TOKEN)
    assert status == 200, answer
    return json.loads(answer)


def test_a_held_coil_outlasts_a_power_cut(running):
    def hold():
        running.plc.press_coil(TARE_COIL)
        running.board.run_for(2500)
        return call(running, "GET", "scales/1")["tare"]

    assert hold() == 1000
    running.modules["module-1"].set_load(3000)
    running.board.power_cycle()
    running.settle()
    assert hold() == 1000 and call(running, "GET", "status")["errors"] == []


def test_warnings(running):
    config = call(running, "GET", "config")
    config["modules"][0]["timeout_ms"] = 3000
    config["scales"][1]["name"] = config["scales"][0]["name"]
    config["mqtt"] = {"host": "broker.example", "port": 8883}
    wait, names, port = call(running, "POST", "config/check", config)["warnings"][:3]
    assert "timeout_ms to 600" in wait and "both named" in names and "TLS" in port
