"""Real replies fit the description: a success for every operation, and every kind of error."""

import json
import sys
from importlib import import_module

import pytest

from support import bagger, deck, ota
from support.api_description import OPERATIONS, check_reply, check_request, find_operation
from support.fake_wlan import Air
from support.world import FIELD, PLC, module, scale
from weighgate import storage
from weighgate.families.table import MODELS
from weighgate.features.ota import flash
from weighgate_tools import sim
from weighgate_tools.deploy.sending import signature

SITE = {
    "modules": [
        module("belt", "gm7701", protocol="modbus-rtu"),
        module("cell", "tr010", address=2),
    ],
    "scales": [
        scale(1, "belt", record={}),
        scale(2, "cell", flow={"over_s": 1}),
        {"id": 3, "sum": [1, 2]},
    ],
    "setpoints": [{"id": 1, "scale": 1, "on_at": 100, "off_at": 90, "relay": 1}],
    "alarms": [{"id": 1, "scale": 1, "below": 50, "relay": 2}],
    "modbus": {"rtu": {"port": PLC}},
    "metrics": {},
}


class Client:
    """Checks each exchange, and notes which operations have succeeded."""

    def __init__(self):
        self.succeeded = set()

    def __call__(self, line, body=None, status=200):
        method, url = line.split()
        reply = self.world.request(method, url, body)
        assert reply.status == status, f"{line}: {reply.body}"
        check_reply(method, url, reply)
        if status < 400:
            check_request(method, url, body)
            self.succeeded.add(find_operation(method, url))
        return reply.json and json.loads(reply.body)


@pytest.fixture
def call(make_world):
    client = Client()
    client.world = make_world(SITE)
    client.world.run_until_online()
    return client


def read_everything(call):
    for path in "status scales scales?ids=1,3 scales/3 modules diagnosis config/choices".split():
        call(f"GET /api/{path}")
    for path in ("/", "/metrics", "/api/registers?offset=1&limit=999", "/api/registers.csv"):
        call(f"GET {path}")


def weigh(call):
    call("POST /api/scales/3/zero")
    call.world.sims["belt"].set_load(100)
    call("POST /api/scales/1/tare")
    call("POST /api/scales/1/preset-tare", {"tare": 10})
    call("POST /api/scales/1/record")
    call("GET /api/setpoints")
    call("GET /api/setpoints/1")
    call("POST /api/alarms/1/acknowledge")
    call("POST /api/alarms/acknowledge")
    call("PUT /api/alarms/1", {"confirm": True})
    for path in ("alarms", "alarms/1", "alarms/history"):
        call(f"GET /api/{path}")
    call("PUT /api/setpoints/1", {"on_at": 80}, 428)
    call("PUT /api/setpoints/1", {"on_at": "95,5", "delay_ms": 100})
    call("PUT /api/scales/1/name", {"name": "Renamed"})
    call("GET /api/weighings?scale=1&since_s=1&until_s=2")
    call("GET /api/time")
    call("POST /api/time", {"unix_s": 1772352902})
    call("POST /api/scales/1/record")
    call("POST /api/time", {"unix_s": 1771352902, "cautious": True}, 409)
    call("PUT /api/weighings/1/void", {"void": True})
    call("GET /api/weighings/totals?since_s=1")
    call("POST /api/scales/1/clear-tare")
    for path in ("?from=1&limit=9", ".csv?decimal=comma", "/totals?latest=2", "/scales"):
        call(f"GET /api/weighings{path}")


def calibrate_a_platform(call):
    floor, path = deck.Deck(call.world), deck.PATH
    call(f"GET {path}/stored")
    call(f"POST {path}", {})
    call(f"POST {path}/zero", {"content": 0})
    call(f"POST {path}/corner", {"member": 1, "weight": 200}, 409)
    for member, place in enumerate(deck.HALFWAY, 1):
        floor.put(200, *place)
        call(f"POST {path}/corner", {"member": member, "weight": 200})
    call(f"POST {path}/finish", {"confirm": False})
    stored = call(f"GET {path}/stored")
    call(f"POST {path}/undo")
    call(f"PUT {path}/stored", stored)
    silo = path.replace("calibration", "silo-calibration")
    call(f"POST {path}", {})
    call(f"POST {silo}/datasheet", {"cell_capacity": 200, "sensitivity": 2}, 422)
    assert call(f"POST {silo}/delivery", {"before": 0, "amount": 201}) == call(f"GET {silo}")
    call(f"DELETE {path}")
    floor.bear([50, -50, 0, 0], 6000)
    assert call(f"GET /api/scales/{deck.PLATFORM}")["warnings"]
    assert call("GET /api/diagnosis")["advice"]


def calibrate(call):
    path, belt = "/api/scales/1/calibration", call.world.sims["belt"]
    call(f"GET {path}")
    call(f"POST {path}", {"confirm": True, "settings": {"decimals": 1}})
    belt.set_load(0)
    call(f"POST {path}/zero")
    belt.set_load(4000)
    call(f"POST {path}/span", {"weight": "200.0"})
    call(f"POST {path}/finish")
    (group, *_) = call(f"POST {path}", {"confirm": True})["weightless"]
    call(f"POST {path}/weightless", {each["name"]: 1.5 for each in group})
    sheet = {"cell_capacity": 1000, "sensitivity": 2, "cells": 1, "content": 400}
    call("POST /api/scales/1/silo-calibration/datasheet", sheet | {"confirm": True})
    call(f"DELETE {path}")
    call("DELETE /api/scales/3/check")
    call("GET /api/scales/3/check")
    call("POST /api/scales/3/check", {"confirm": True})


def service(call):
    path = "/api/modules/belt"
    backup = call(f"GET {path}/backup")
    call(f"GET {path}/parameters")
    call(f"GET {path}/parameters/decimals?channel=1")
    call(f"POST {path}/parameters", {"values": {"filter_level": 7}})
    call(f"POST {path}/restore", backup)
    call(f"GET {path}/actions")
    call("POST /api/modules/cell/actions/handshake")
    call("POST /api/modules/cell/line", {"address": 9})
    call(f"POST {path}/line", {"address": 5}, 202)
    call(f"GET {path}/line")
    call(f"DELETE {path}/line")


def look_at_the_wire(call):
    call("GET /api/trace")
    call("POST /api/trace", {"port": FIELD, "seconds": 5})
    call("GET /api/scan")
    call.world.line.modules.append(sim.create("mavin"))
    call("POST /api/scan", {"depth": "usual"}, 202)
    call.world.run(ms=4000)
    assert call("DELETE /api/scan")["proposal"]["modules"]
    assert call("DELETE /api/trace?since=0")["events"]


def configure(call):
    config = call("GET /api/config")
    assert call("POST /api/config/check", {"modules": 1})["problems"]
    call("PUT /api/config", config)


def borrow_memory(call, make_world):
    call.world = make_world(SITE)
    call("GET /api/set-up-mode?scale=1")
    call("POST /api/set-up-mode")
    call.world.reboot()
    assert call("GET /api/status")["set_up_mode"]["paused"]
    call("POST /api/set-up-mode/extend")
    call("DELETE /api/set-up-mode")


def restore(call):
    config, shares = call("GET /api/config"), call("GET /api/backup")
    upload = call("POST /api/restore/parts", shares)["upload"]
    call(f"POST /api/restore?upload={upload}", config)
    call.world.reboot()
    assert call("GET /api/status")["restore"]["state"] == call("GET /api/restore")["state"]
    assert call("DELETE /api/restore")["state"] == "given-up"


def try_instruments(call, make_world):
    call.world = make_world({"modules": [module("m", "modbus", map="laumas")]})
    layout = call("GET /api/instruments/modbus/maps")["maps"]["laumas"]
    assert call("POST /api/instruments/modbus/trial", {"port": FIELD, "map": layout})["readings"]
    call.world = make_world({"modules": [], "ports": {FIELD: {}}})
    call.world.line.modules.append(sim.create("indicator"))
    assert call("POST /api/instruments/indicator/listen", {"port": FIELD})["found"]


def join_wifi(call, monkeypatch):
    air = Air("rp2")
    air.heard = [(b"hall", b"", 1, -50, 3, 0)]
    monkeypatch.setitem(sys.modules, "network", air.module())
    wifi = import_module("weighgate_fw.net.wifi_radio")
    del sys.modules[wifi.__name__]  # it holds on to this test's `network`
    call.world.gateway.status_parts.append(wifi.Radio(call.world.gateway).status)
    assert call("POST /api/wifi/scan")["networks"]
    assert call("GET /api/status")["wifi"]


def fill(call, make_world):
    call.world = make_world(bagger.site(discharge=True, settle_ms=100))
    call.world.sims["m"].set_load(0)
    call.world.run(ms=1000)
    call("GET /api/fillers/1/history")
    call("PUT /api/fillers/1", {"lot": "A"})
    for word in ("start", "pause", "resume", "stop", "discharge", "stop", "reset"):
        call(f"POST /api/fillers/1/{word}")
        call.world.run(ms=400)
    for path in ("fillers", "fillers/1", "fillers/1/history", "weighings", "status", "registers"):
        call(f"GET /api/{path}")


def keep_stock(call, make_world):
    silo = scale(1, "m", stock={"delivery_above": 500, "settle_ms": 400})
    call.world = make_world({"modules": [module("m", "gm7701")], "scales": [silo]})
    for load in (8000, 18000):
        call("GET /api/scales/1/stock")
        call.world.sims["m"].set_load(load)
        call.world.run(ms=2000)
    call("GET /api/scales/1/stock")
    call("POST /api/time", {"unix_s": 1_800_000_000})
    call.world.run(ms=500)
    for path in ("stock", "scales/1/stock", "scales/1/stock.csv", "status", "registers", "backup"):
        call(f"GET /api/{path}")


def update(call, make_world, monkeypatch):
    call.world = make_world(SITE)
    ota.dress_as_board(call.world, monkeypatch)
    monkeypatch.setattr(flash.os, "statvfs", lambda path: (0, 4096, 0, 0, 6 + 2))
    new = ota.small_package()

    def signed(purpose, subject):
        challenge = call("POST /api/update/challenge")["challenge"]
        return signature(ota.KEY, purpose, call("GET /api/update")["id"], challenge, subject)

    for end in ("DELETE /api/update", "POST /api/update/install"):
        begun = call(f"POST /api/update?signature={signed('install', new.manifest)}", new.manifest)
        (name,), upload = begun["wanted"], f"upload={begun['upload']}"
        if end.startswith("DELETE"):
            call(f"GET /api/update/files/{json.loads(begun['undo']['manifest'])['files'][0][0]}")
        else:
            call(f"PUT /api/update/files/{name}?{upload}&at=0", new.files[name])
        call(f"{end}?{upload}")
    call(f"POST /api/update/confirm?signature={signed('confirm', ota.OLD.encode())}")
    call("POST /api/blink")


def restart(call, make_world):
    call.world = make_world({"modules": []})
    call("GET /api/update")
    call("POST /api/restart")


# Each makes the sites that it needs. The shrunk firmware takes these tours too.
OWN_SITES = [restart, borrow_memory, try_instruments, keep_stock, fill]


def test_every_operation_succeeds_as_described(call, make_world, monkeypatch, tmp_path):
    (tmp_path / "page").write_bytes(b"any bytes will do")
    monkeypatch.setenv("WEIGHGATE_PAGE", str(tmp_path / "page"))
    for part in (read_everything, weigh, calibrate, service, look_at_the_wire, configure):
        part(call)
    call.world = make_world(deck.configuration())
    calibrate_a_platform(call)
    restore(call)
    for part in OWN_SITES:
        part(call, make_world)
    update(call, make_world, monkeypatch)
    call.world = make_world({})
    join_wifi(call, monkeypatch)
    assert call.succeeded == set(OPERATIONS)


@pytest.mark.parametrize("model", MODELS)
def test_every_familys_tables_fit(make_world, model):
    call = Client()
    call.world = make_world({"modules": [module("m", model)], "scales": [scale(1, "m")]})
    call("GET /api/scales")  # before the first sample
    call.world.run_until_online()
    for path in ("parameters", "actions", "backup", "line"):
        call(f"GET /api/modules/m/{path}")
    call("GET /api/scales/1/calibration")


def test_refusals_fit(call):
    call("GET /api/scales?ids=x", status=400)
    call("GET /api/scales/99", status=404)
    call("GET /api/modules/nobody/line", status=404)
    call("GET /api/modules/belt/parameters/nothing", status=404)
    call("POST /api/modules/belt/actions/nothing", status=404)
    call("GET /api/registers?block=nothing", status=400)
    call("POST /api/wifi/scan", status=404)
    call("POST /api/scan", {"port": PLC}, 409)
    call("POST /api/trace", {"port": FIELD, "seconds": 0}, 422)
    call("POST /api/scales/1/preset-tare", b"{", 400)
    call("POST /api/scales/1/preset-tare", b" " * 9000, 413)
    call("POST /api/scales/1/preset-tare", {"tare": "much"}, 422)
    call("POST /api/scales/2/record", status=409)
    call("POST /api/scales/1/calibration", {}, 428)
    call("POST /api/scales/1/calibration/zero", status=409)
    call("POST /api/modules/belt/restore", {}, 422)
    assert call("PUT /api/config", {"modules": 1}, 400)["error"]["problems"]
    call.world.sims["belt"].set_load(5, stable=False)
    assert call("POST /api/scales/3/zero", status=409)["error"]["members"]
    call.world.config_path.write_text("{")
    call("GET /api/config", status=409)


def test_a_dead_module_and_a_full_disk_fit(call, monkeypatch):
    def full(*arguments):
        raise OSError(28, "no space")

    call.world.sims["belt"].set_load(5)
    monkeypatch.setattr(storage, "replace_file", full)
    call("POST /api/scales/1/tare", status=507)
    call.world.sims["cell"].power_off()
    call.world.run(ms=2000)
    call("POST /api/modules/cell/actions/handshake", status=503)
    for path in ("scales", "modules", "diagnosis", "registers"):
        call(f"GET /api/{path}")


def test_whatever_the_body_no_route_answers_outside_its_description(call):
    names = {"{id}": "1", "{name}": "cell", "{action}": "handshake"}
    for method, path in OPERATIONS:
        if method != "GET" and path != "/api/config":
            url = "/".join(names.get(word, word) for word in path.split("/"))
            for body in (b"[]", {"port": [], "values": 1, "tare": {}, "weight": [], "unix_s": ""}):
                check_reply(method, url, call.world.request(method, url, body))
