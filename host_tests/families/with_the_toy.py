"""What test_toy_family.py runs in its copy of the tree."""

from decimal import Decimal

import pytest

from support.bench_module import done, refusal
from support.world import World, module, scale
from weighgate_tools import sim


@pytest.fixture
def world(tmp_path):
    modules = [module("m", "TOY-100"), module("up", "toy", address=2, mounting="hanging")]
    with World(tmp_path, {"modules": modules, "scales": [scale(1, "m"), scale(2, "up")]}) as world:
        world.run_until_online()
        yield world


def load(world, counts, name="m"):
    world.sims[name].set_load(counts)
    world.run(ms=300)


def test_polled_under_its_plate_and_with_its_own_key(world):
    world.sims["m"].set_decimals(2)
    load(world, 1234)
    load(world, -70, "up")
    readings = world.get("/api/scales")["scales"]
    assert [(r["quality"], r["gross"]) for r in readings] == [("ok", Decimal("12.34")), ("ok", 70)]
    modules = world.get("/api/modules")["modules"]
    assert [(each["model"], each["state"]) for each in modules] == [("toy", "online")] * 2


def test_offered(world):
    (toy,) = (it for it in world.get("/api/config/choices")["models"] if it["model"] == "toy")
    assert (toy["model"], toy["title"]) == ("toy", "Toy transmitter")
    assert toy["options"] == {"mounting": ["standing", "hanging"]}


def test_its_key_is_refused_on_another_model(world):
    config = {"version": 1, "modules": [module("m", "tr010", mounting="hanging")]}
    (problem,) = done(world.post("/api/config/check", config))["problems"]
    assert 'only the model "toy" has this choice' in problem


def test_found_by_a_scan(world):
    world.line.modules.append(sim.create("toy", address=9))
    assert world.post("/api/scan", {}).status == 202
    while (report := world.get("/api/scan"))["state"] == "running" and not report["found"]:
        world.run(ms=2000)
    assert [(each.get("model"), each["address"]) for each in report["found"]] == [("toy", 9)]
    assert report["proposal"]["scales"][0]["module"] == "toy-9"


def test_a_preset_tare_is_held_to_its_capacity(world):
    assert "50000" in refusal(world.post("/api/scales/1/preset-tare", {"tare": 50001}))[1]
    assert done(world.post("/api/scales/1/preset-tare", {"tare": 50000}))["tare"] == 50000


def test_its_power_up_zero_is_warned_of_and_can_be_turned_off(world):
    (warning,) = world.get("/api/diagnosis?module=m")["warnings"]
    done(world.post("/api/modules/m/" + warning["remedy"]["path"], warning["remedy"]["body"]))
    assert world.get("/api/diagnosis?module=m")["warnings"] == []


def test_calibrated(world):
    path = "/api/scales/1/calibration"
    world.sims["m"].miscalibrate(zero_counts=40, span_percent=90)
    done(world.post(path, {"confirm": True, "settings": {"decimals": 1}}))
    done(world.post(path + "/zero"))
    load(world, 2000)
    done(world.post(path + "/span", {"weight": 200}))
    assert done(world.post(path + "/finish"))["state"] == "done"
    load(world, 1235)
    assert world.get("/api/scales/1")["gross"] == Decimal("123.5")
