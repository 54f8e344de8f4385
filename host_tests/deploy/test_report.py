"""What deploy says about a board that has restarted, from canned answers."""

import json
from types import SimpleNamespace

import pytest

from weighgate_tools.client import Client
from weighgate_tools.deploy.report import report, require_rest
from weighgate_tools.errors import UserError

OWN_NETWORK = {"ssid": "weighgate-a1b2c3", "active": False, "address": None, "problem": None}
JOINING = {"ssid": "plant", "connected": False, "problem": None, "access_point": OWN_NETWORK}
JOINED = {**JOINING, "connected": True, "address": "10.0.0.7", "hostname": "silo", "rssi_dbm": -61}
STATUS = {
    "version": "1.0",
    "install": {"bundle": "new", "on_trial": False, "failed": None},
    "wifi": None,
    "config_problems": [],
    "errors": [],
}


def answering(*statuses, modules=()):
    remaining = [STATUS | status for status in statuses]

    def exchange(method, path, body, timeout_s):
        answer = remaining.pop(0) if path == "/api/status" else {"modules": modules, "scales": []}
        return 200, json.dumps(answer).encode()

    return Client(exchange)


def test_it_waits_for_the_address(capsys):
    report(answering({"wifi": JOINING}, {"wifi": JOINED}), "new", settle_s=30)
    assert "joined at -61 dBm, http://10.0.0.7/ or http://silo.local/" in capsys.readouterr().out


def test_it_waits_for_the_cables_address(capsys):
    asking = {"connected": False, "address": None, "mac": "02:00:00:00:00:01", "problem": None}
    leased = asking | {"connected": True, "address": "10.1.0.23"}
    report(answering({"ethernet": asking}, {"ethernet": leased}), "new", settle_s=30)
    printed = capsys.readouterr().out
    assert "Ethernet 02:00:00:00:00:01: http://10.1.0.23/" in printed and "radio" not in printed


def test_it_names_what_is_wrong(capsys):
    status = {
        "wifi": JOINING | {"problem": "wrong password"},
        "config_problems": ["line 3: \x1b[2J"],
        "errors": [{"source": "tares.json", "message": "damaged"}],
    }
    silent = {"name": "belt", "state": "offline", "last_error": "no reply"}
    report(answering(status, modules=[silent]), "new", settle_s=30)
    assert capsys.readouterr().out.splitlines()[1:6] == [
        "Wi-Fi plant: wrong password",
        "Access point weighgate-a1b2c3: off",
        "Configuration: line 3: ?[2J",
        "Error in tares.json: damaged",
        "Module belt: offline, no reply",
    ]


def test_a_fall_back_is_a_failure():
    install = {"bundle": "old", "on_trial": False, "failed": {"bundle": "new", "reason": "it hung"}}
    with pytest.raises(UserError, match="the old one runs again: it hung"):
        report(answering({"install": install}), "new", settle_s=30)


def test_a_board_that_is_filling_is_not_updated(monkeypatch):
    def on_usb(status):
        link = SimpleNamespace(
            exchange=lambda *request: (200, json.dumps(status).encode()), close=lambda: None
        )
        monkeypatch.setattr("weighgate_tools.deploy.report.UsbLink", lambda device: link)

    on_usb({"busy": None})
    require_rest("usb")
    on_usb({"busy": 'the filler "Bagger" is running: stop it first'})
    with pytest.raises(UserError, match='nothing was changed: the filler "Bagger" is running'):
        require_rest("usb")
