"""The deepest and the largest procedures, in the stack and the heap of an emulated Pico W."""

import json

import pytest

from weighgate_tools.bench import sites
from weighgate_tools.bench.running import Running
from weighgate_tools.rig.hosts import http_request
from weighgate_tools.rig.images import NoImage

pytestmark = pytest.mark.chip

# Modules and scale ids of `sites.mixed`.
SJ101T, MAVIN, GM_SP1, GM_RTU, TR010 = (f"module-{n}" for n in (1, 3, 5, 6, 8))
SCALES = {SJ101T: 1, TR010: 26}


@pytest.fixture(scope="module")
def running():
    try:
        running = Running(sites.with_servers(sites.mixed())).settle()
    except NoImage as reason:
        pytest.skip(str(reason))
    yield running
    assert call(running, "GET", "status")["errors"] == []


def call(running, method, path, body=None):
    status, answer = http_request(running.board, method, f"/api/{path}", body, sites.TOKEN)
    assert status < 300, (path, answer, running.board.console.text[-2000:])
    return json.loads(answer, parse_float=str)


def test_one_family_after_another(running):
    for name in (TR010, MAVIN, GM_SP1, SJ101T):
        assert len(call(running, "GET", f"modules/{name}/parameters")["parameters"]) > 10


@pytest.mark.parametrize("name", [GM_RTU, TR010])
def test_restore(running, name):
    saved = call(running, "GET", f"modules/{name}/backup")
    call(running, "POST", f"modules/{name}/parameters", {"values": {"decimals": 1}})
    body = {**saved, "with_calibration": True, "confirm": True}
    assert "decimals" in call(running, "POST", f"modules/{name}/restore", body)["changed"]


def test_line_settings(running):
    call(running, "POST", f"modules/{MAVIN}/actions/factory_reset", {"confirm": True})
    call(running, "POST", "scales/21/check", {"confirm": True})
    assert call(running, "GET", f"modules/{MAVIN}/line")["address"] == 0x11
    assert call(running, "POST", f"modules/{TR010}/line", {"address": 40})["state"] == "pending"
    assert call(running, "POST", f"modules/{TR010}/line", {"address": 8})["state"] == "settled"
    assert call(running, "POST", f"modules/{GM_SP1}/line", {"address": 41})["state"] == "listening"
    assert call(running, "DELETE", f"modules/{GM_SP1}/line")["state"] == "settled"


@pytest.mark.parametrize("name", SCALES)
def test_calibration(running, name):
    running.settle()  # a GM7701's line change pauses the whole port
    path = f"scales/{SCALES[name]}/calibration"
    call(running, "POST", path, {"confirm": True, "settings": {"decimals": 2}})
    call(running, "POST", f"{path}/zero")
    running.modules[name].set_load(5000)
    assert call(running, "POST", f"{path}/span", {"weight": 3})["reading"] == "3.00"
    assert call(running, "POST", f"{path}/finish")["state"] == "done"
