"""On an emulated Pico W: a silo's alarm, and each calibration that needs no empty scale."""

import json

import pytest

from weighgate_tools import contents
from weighgate_tools.bench import sites
from weighgate_tools.rig.hosts import http_request

pytestmark = pytest.mark.chip

SHEET = {"cell_capacity": 10_000, "sensitivity": 2, "cells": 4}  # 4 kg for the simulator's count


def test_an_alarm_and_three_calibrations(start_site, monkeypatch):
    used_by = contents.used_by
    monkeypatch.setattr(contents, "used_by", lambda site: used_by(site) | {"silo_calibration"})
    config = sites.with_servers(sites.flat_out(38400, 1))
    config["modules"][0]["poll_ms"] = 200
    config["scales"].append({"id": 2, "sum": [1], "unit": "kg", "capacity": 30_000, "interval": 1})
    config["alarms"] = [{"id": 1, "scale": 2, "below": 2000}]
    running = start_site(config).settle()

    def call(method, path, body=None):
        status, answer = http_request(running.board, method, f"/api/{path}", body, sites.TOKEN)
        assert status == 200, answer
        return json.loads(answer)

    def load(counts):
        running.modules["module-1"].set_load(counts)
        running.board.run_for(500)

    load(3000)
    running.board.power_cycle()
    running.settle()
    assert running.plc.read(820, 4) == [1, 0, 1, 0]
    assert not call("POST", "alarms/1/acknowledge")["active"]
    assert [each["value"] for each in call("GET", "alarms/history")["events"]] == [3000, 3000, 1000]

    call("POST", "scales/2/calibration", {})
    call("POST", "scales/2/silo-calibration/delivery", {"before": 1000, "amount": 2200})
    assert call("GET", "scales/2/calibration")["reading"] == 3300
    assert call("POST", "scales/2/silo-calibration/datasheet", SHEET)["awaits_change"]
    load(2000)
    assert call("POST", "scales/2/silo-calibration/datasheet", {})["accuracy"]["keeps_zero"]
    call("POST", "scales/2/calibration/finish")
    assert call("GET", "scales/2")["gross"] == 8000

    call("POST", "scales/1/calibration", {"confirm": True})
    call("POST", "scales/1/silo-calibration/datasheet", SHEET | {"content": 7000, "confirm": True})
    assert call("GET", "scales/1/calibration")["reading"] == 7000
    assert call("GET", "status")["errors"] == []
