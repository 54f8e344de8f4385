"""A scale's name changes in the running site and in the stored file, with no restart."""

import json

import pytest

from support.world import module, scale

SITE = {
    "modules": [module("rack", "sj101t")],
    "scales": [scale("1", "rack", comment="north"), scale(2, "rack", channel=2, name="Other")],
}


def test_only_that_name_changes(make_world):
    world = make_world(SITE)
    expected = json.loads(world.config_path.read_text())
    expected["scales"][0]["name"] = '料仓 "1"'
    assert world.request("PUT", "/api/scales/1/name", {"name": ' 料仓 "1" '}).status == 200
    assert world.get("/api/scales/1")["name"] == '料仓 "1"'
    assert json.loads(world.config_path.read_text()) == expected
    assert world.gateway.restart_at_ms is None


@pytest.mark.parametrize("name", [None, 7, " ", "x" * 200, "two\nlines", "\ud83d"])
def test_a_name_that_the_next_start_would_refuse_is_not_stored(make_world, name):
    world = make_world(SITE)
    before = world.config_path.read_bytes()
    body = json.dumps({"name": name}).encode()
    assert world.request("PUT", "/api/scales/2/name", body).json["error"]["code"] == "bad-value"
    assert world.config_path.read_bytes() == before


@pytest.mark.parametrize("stored", ["{", "{}"])
def test_a_name_that_cannot_be_stored_is_not_taken(make_world, stored):
    world = make_world(SITE)
    world.config_path.write_text(stored)
    assert world.request("PUT", "/api/scales/2/name", {"name": "New"}).status == 409
    assert world.get("/api/scales/2")["name"] == "Other"
