"""A site's restore, as built, on an emulated Pico W."""

import json

import pytest

from weighgate_tools.bench import sites
from weighgate_tools.client import Client
from weighgate_tools.rig.hosts import http_request
from weighgate_tools.site_backup import document, job

pytestmark = pytest.mark.chip


def test_it_restarts_and_brings_back_a_platform_and_a_negative_tare(start_site):
    config = sites.with_servers(sites.flat_out(38400, 2))
    for entry in config["modules"]:
        entry["poll_ms"] = 500
    config["scales"].append({"id": 3, "sum": [1, 2], "capacity": 9000, "interval": 1})
    running = start_site(config).settle()
    board = running.board

    def exchange(method, path, body, timeout_s):
        return http_request(board, method, path, body and json.loads(body), sites.TOKEN)

    gateway = Client(exchange)
    backup = document.back_up(gateway)
    gross = gateway.request("GET", "/api/scales/3")["gross"]
    cells = [
        {"member": entry["id"], "source": entry["module"] + "/1", "form": 0, "zero": 100}
        for entry in config["scales"][:2]
    ]
    backup["platforms"]["3"] = {"version": 1, "calibrated": True, "corners": False, "shift": "0"}
    backup["platforms"]["3"]["cells"] = [cell | {"factor": str(10**15)} for cell in cells]
    backup["tares"]["1"]["tare"] = "-5"
    job.begin(gateway, backup, backup["config"], True)
    board.run_for(3000)
    running.settle()
    board.run_for(500)
    assert gateway.request("GET", job.PATH) == {"state": "done", "problem": None, "notes": []}
    assert gateway.request("GET", "/api/scales/1")["tare"] == -5
    assert gateway.request("GET", "/api/scales/3")["gross"] == gross - 200
    assert not gateway.request("GET", "/api/status")["errors"]
