"""Set-up mode pauses services for one start, and they come back by themselves."""

import pytest

from support import deck
from support.world import PLC, module, scale
from weighgate import storage

PATH = "/api/set-up-mode"
MINUTE_MS = 60_000
SITE = {
    "modules": [module("belt", "gm7701", protocol="modbus-rtu", poll_ms=2000)],
    "scales": [scale(1, "belt", record={}, flow={})],
    "setpoints": [{"id": 1, "scale": 1, "on_at": 100, "off_at": 90}],
    "modbus": {"tcp": {"allow_writes": True}},
}
TITLES = ["Modbus TCP", "log of weighings", "set-points", "rates of flow"]


def enter(world):
    assert world.post(PATH).status == 200
    follow_restart(world)
    return world


def follow_restart(world, within_ms=2000):
    world.run_until(world.main_task.done, within_ms)
    world.reboot()
    world.run_until_online()


def mode(world):
    return world.get("/api/status").get("set_up_mode")


@pytest.fixture
def world(make_world):
    world = make_world(SITE)
    world.run_until_online()
    return world


def test_it_pauses_what_it_said_it_would(world):
    assert world.get(PATH) == {"on": False, "pauses": TITLES, "advised_for": [], "calibrating": []}
    assert mode(enter(world))["paused"] == world.get(PATH)["pauses"] == TITLES
    assert not world.gateway.features and "tcp" not in world.gateway.config["modbus"]
    for path in ("weighings", "setpoints", "registers"):
        assert world.request("GET", f"/api/{path}").json["error"]["code"] == "paused"
    world.sims["belt"].set_load(120)
    world.run_until(lambda: world.get("/api/scales/1")["net"] == 120)


@pytest.mark.parametrize("way_out", ["request", "power cut", "save"])
def test_any_restart_brings_everything_back_with_nothing_lost(world, way_out):
    world.sims["belt"].set_load(50)
    world.run(ms=3000)
    assert world.post("/api/scales/1/record").status == 200
    stored = world.get("/api/config")
    assert enter(world).post("/api/scales/1/tare").status == 200
    assert world.get("/api/config") == stored
    if way_out == "power cut":
        world.reboot()
    else:
        order = ("DELETE", PATH) if way_out == "request" else ("PUT", "/api/config", stored)
        assert world.request(*order).status == 200
        follow_restart(world)
    world.run_until(lambda: world.get("/api/scales/1")["tare"] == 50)
    assert mode(world) is None and world.get(PATH)["pauses"] == TITLES
    assert len(world.get("/api/weighings")["weighings"]) == 1


def test_it_ends_ten_minutes_after_the_last_change_though_a_page_reads(world):
    enter(world).run(ms=5 * MINUTE_MS)
    world.post(f"{PATH}/extend")
    for _ in range(9):
        world.run(ms=MINUTE_MS)
        assert world.request("POST", f"{PATH}/extend", token="wrong").status == 401
        left_s = mode(world)["ends_in_s"]
    assert 0 < left_s <= 60 and not world.main_task.done()
    follow_restart(world, MINUTE_MS + 3000)
    assert mode(world) is None


def test_no_restart_cuts_a_calibration_off(world):
    path = "/api/scales/1/calibration"
    assert world.post(path, {"confirm": True}).status == 200
    assert world.post(PATH).json["error"]["code"] == "busy"
    world.request("DELETE", path)
    assert enter(world).post(path, {"confirm": True}).status == 200
    assert world.request("DELETE", PATH).json["error"]["code"] == "busy"


def test_a_saved_configuration_starts_whole(world):
    world.post(PATH)
    assert world.request("PUT", "/api/config", world.get("/api/config")).status == 200
    follow_restart(world)
    assert mode(world) is None
    world.reboot()
    assert mode(world) is None


def test_a_full_disk_pauses_nothing(world, monkeypatch):
    def refuse(*_):
        raise OSError(28)

    monkeypatch.setattr(storage, "replace_file", refuse)
    assert world.post(PATH).status == 507
    assert world.gateway.restart_at_ms is None


def test_a_plc_on_the_rtu_port_keeps_its_weights(make_world):
    world = enter(make_world(SITE | {"modbus": {"rtu": {"port": PLC}}}))
    world.sims["belt"].set_load(7)
    world.run_until(lambda: world.plc(b"\x03\x00\x64\x00\x02") == b"\x03\x04\x00\x00\x00\x07")


def test_a_platform_goes_on_weighing(make_world):
    world = enter(make_world(deck.configuration()))
    world.sims["rack"].set_load(20)
    world.run_until(lambda: world.get(f"/api/scales/{deck.PLATFORM}")["net"] == 20)
    assert world.get("/api/status")["errors"] == []


def test_it_is_advised_by_the_job_and_the_family(make_world, monkeypatch):
    modules = [module("rack", "sj101t"), module("belt", "gm7701", address=2)]
    world = make_world({"modules": modules, "scales": [scale(1, "rack"), scale(2, "belt")]})
    monkeypatch.setattr("weighgate.heap._count_free", lambda: 40_000)
    assert world.get(f"{PATH}?scale=1")["advised_for"] == ["module"]
    assert world.get(f"{PATH}?scale=2")["advised_for"] == ["calibration", "module"]
