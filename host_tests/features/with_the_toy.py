"""Run by test_toy_feature.py, in its copy of the tree."""

import pytest

from support.world import World, module, scale

NOT_VALID = [0x8000, 0]


@pytest.fixture
def world(tmp_path):
    scales = [scale(1, "m", channel=1), scale(2, "m", channel=2, peak=True)]
    config = {"modules": [module("m", "sj101t")], "scales": scales, "metrics": {}}
    with World(tmp_path, config) as world:
        for load in (700, 1500, 20):
            world.sims["m"].set_load(load, channel=2)
            world.run(ms=1000)
        yield world


def test_its_route(world):
    assert world.get("/api/scales/2/peak") == {"peak": 1500}
    assert world.request("GET", "/api/scales/1/peak").json["error"]["code"] == "not-configured"


def test_its_register_is_served_and_listed(world):
    assert world.registers(9000, 4) == NOT_VALID + [0, 1500]
    listed = world.get("/api/registers?block=peaks")["registers"][1]
    assert (listed["address"], listed["meaning"]) == (9002, "1500 kg")


def test_its_metric(world):
    lines = world.request("GET", "/metrics").body.decode().splitlines()
    assert 'weighgate_peak_weight{scale="2",name="Scale 2"} 1500' in lines


def test_its_key_is_checked(world):
    config = world.get("/api/config")
    config["scales"][1]["peak"] = "often"
    (problem,) = world.post("/api/config/check", config).json["problems"]
    assert problem == 'scale 2: peak is "often"; use true or false'
