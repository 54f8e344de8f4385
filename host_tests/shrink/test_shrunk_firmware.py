"""The shrunk code, which otherwise only boards run, serves the whole API on unix MicroPython."""

import http.client
import json
import time
from types import SimpleNamespace

import pytest

from openapi import test_replies as tour
from support import deck
from support.api_description import OPERATIONS
from support.firmware import TOKEN, Firmware, wait_for
from support.world import Reply
from weighgate_tools import board_build, sim
from weighgate_tools.shrink import shrink
from weighgate_tools.sim.pty_bus import PtyBus

pytestmark = pytest.mark.slow


def request(firmware, method, url, body):
    connection = http.client.HTTPConnection("127.0.0.1", firmware.http_port, timeout=60)
    headers = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json"}
    connection.request(method, url, None if body is None else json.dumps(body), headers)
    with connection.getresponse() as answer:
        headers, data = answer.headers, answer.read()
    connection.close()
    is_json = headers.get("content-type", "").startswith("application/json")
    return Reply(answer.status, json.loads(data) if is_json else None, headers, data)


def stage_shrunk_code(folder):
    for path, source in shrink(board_build.board_sources({"chip": "host"})).items():
        (folder / "stage" / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / "stage" / path).write_text(source, "utf-8")


def patient(site, bus):
    line = {"port": bus.path, "timeout_ms": 1000, "offline_ms": 5000}
    return {**site, "modules": [{**module, **line} for module in site["modules"]], "modbus": {}}


def tour_a_platform(folder, call):
    stage_shrunk_code(folder)
    sims = {"rack": sim.create("sj101t")}
    with PtyBus([sims["rack"]]) as bus, Firmware(folder, patient(deck.configuration(), bus)) as it:
        call.world = SimpleNamespace(
            sims=sims,
            run=lambda ms: time.sleep(2 * ms / 1000),  # twice, for a busy machine
            request=lambda *arguments: request(it, *arguments),
            reboot=lambda: (it.stop(), it.start()),
        )
        wait_for(lambda: call("GET /api/scales/1")["quality"] == "ok")
        tour.calibrate_a_platform(call)
        tour.restore(call)


def test_every_route_works(tmp_path, monkeypatch):
    stage_shrunk_code(tmp_path)
    sims = {"belt": sim.create("gm7701", "modbus-rtu"), "cell": sim.create("tr010", address=2)}
    with PtyBus(list(sims.values())) as bus:
        monkeypatch.setattr(tour, "FIELD", bus.path)
        with Firmware(tmp_path, patient(tour.SITE, bus)) as firmware:
            call = tour.Client()
            call.world = SimpleNamespace(
                sims=sims,
                line=bus,
                run=lambda ms: wait_for(lambda: call("GET /api/scan")["proposal"]["modules"], 120),
                request=lambda *arguments: request(firmware, *arguments),
            )
            wait_for(lambda: call("GET /api/scales/3")["quality"] == "ok")
            tour.read_everything(call)
            tour.weigh(call)
            tour.calibrate(call)
            tour.service(call)
            tour.look_at_the_wire(call)
            assert call("GET /api/status")["errors"] == []
            tour.configure(call)
    tour_a_platform(tmp_path / "platform", call)
    assert set(OPERATIONS) - call.succeeded == {("POST", "/api/wifi/scan")}
