"""The shrunk code, which otherwise only boards run, serves the whole API on unix MicroPython."""

import http.client
import json
import time
from contextlib import ExitStack
from itertools import count
from types import SimpleNamespace

import pytest

from openapi import test_replies as tour
from support import deck
from support.api_description import OPERATIONS
from support.firmware import TOKEN, Firmware, wait_for
from support.world import Reply
from weighgate_tools import board_build
from weighgate_tools.rig.firmware import simulators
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
    modules = [{**module, **line} for module in site["modules"]]
    return {**site, "ports": {bus.path: {}}, "modules": modules, "modbus": {}}


class Sites(ExitStack):
    """Called as `make_world` is, it starts the shrunk firmware in place of the one before."""

    def __init__(self, folder, monkeypatch):
        super().__init__()
        self._folders = (folder / str(number) for number in count())
        self._monkeypatch = monkeypatch

    def __call__(self, site):
        self.close()
        folder, sims = next(self._folders), simulators(site)
        stage_shrunk_code(folder)
        bus = self.enter_context(PtyBus(list(sims.values())))
        self._monkeypatch.setattr(tour, "FIELD", bus.path)
        firmware = self.enter_context(Firmware(folder, patient(site, bus)))
        if site.get("scales"):
            wait_for(lambda: firmware.get("/api/scales/1")["quality"] == "ok")
        return SimpleNamespace(
            sims=sims,
            line=bus,
            run=lambda ms: time.sleep(2 * ms / 1000),  # twice, for a busy machine
            request=lambda *arguments: request(firmware, *arguments),
            reboot=lambda: (firmware.stop(), firmware.start()),
        )


def test_every_route_works(tmp_path, monkeypatch):
    call = tour.Client()
    with Sites(tmp_path, monkeypatch) as make_world:
        call.world = make_world(tour.SITE)
        call.world.run = lambda ms: wait_for(
            lambda: call("GET /api/scan")["proposal"]["modules"], 120
        )
        wait_for(lambda: call("GET /api/scales/3")["quality"] == "ok")
        tour.read_everything(call)
        tour.weigh(call)
        tour.calibrate(call)
        tour.service(call)
        tour.look_at_the_wire(call)
        assert call("GET /api/status")["errors"] == []
        tour.configure(call)
        call.world = make_world(deck.configuration())
        tour.calibrate_a_platform(call)
        tour.restore(call)
        for part in tour.OWN_SITES:
            part(call, make_world)
    # These need a board. chip/test_network_update.py updates the shrunk firmware.
    of_boards = {it for it in OPERATIONS if it[1].startswith(("/api/update", "/api/blink"))}
    assert set(OPERATIONS) - call.succeeded - of_boards == {("POST", "/api/wifi/scan")}
