import asyncio
import json
import sys
from types import SimpleNamespace

import pytest

from weighgate.errors import Refusal
from weighgate.serve.http.routing import Router
from weighgate_fw.net import wifi_routes


def scan(**config):
    app = Router()
    wifi_routes.mount(app, SimpleNamespace(config={"modules": [], "modbus": {}, **config}))
    try:
        answer = asyncio.run(app.handle(SimpleNamespace(method="POST", path="/api/wifi/scan")))
    except Refusal as refusal:
        return refusal.status, {"code": refusal.code}
    return answer.status_code, json.loads(answer.body)


def heard(name, signal_dbm, security=3):
    return (name, bytes(6), 1, signal_dbm, security, False)


def test_each_named_network_is_listed_once_and_the_strongest_first(air):
    air.heard = [
        heard(b"plant", -80),
        heard("料仓 <b>".encode(), -70, security=0),
        heard(b"plant", -50),
        *(heard(name, -40) for name in (b"", b"\0\0\0", b"\xc1\xcf\xb2\xd6")),
    ]
    assert scan()[1]["networks"] == [
        {"ssid": "plant", "rssi_dbm": -50, "secured": True},
        {"ssid": "料仓 <b>", "rssi_dbm": -70, "secured": False},
    ]


def test_the_list_is_bounded(air):
    air.heard = [heard(b"net %d" % n, -30 - n) for n in range(60)]
    assert len(scan()[1]["networks"]) == 20


@pytest.mark.parametrize("config", [{"modules": [{}]}, {"modbus": {"rtu": {}}}])
def test_a_board_in_service_does_not_scan(air, config):
    air.station.scan = lambda: pytest.fail("it scanned")
    assert scan(**config) == (409, {"code": "in-service"})


@pytest.mark.parametrize("air", ["esp32"], indirect=True)
def test_a_radio_that_is_joining_says_so(air):
    air.station.active(True)
    air.station.connect("elsewhere", "")
    assert scan() == (503, {"code": "radio-busy"})


def test_a_gateway_without_a_radio_says_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "network", None)
    assert scan() == (404, {"code": "no-radio"})
