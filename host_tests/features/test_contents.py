"""A Pico W's build holds what its site uses, and makes room for it."""

import json
import random

import pytest

from support.world import module, scale
from weighgate import config
from weighgate_tools import board_build, contents, profiles, small_flash
from weighgate_tools.errors import UserError
from weighgate_tools.shrink import shrink

PICO = profiles.load("pico-max485")
SITE = {"modules": [module("m", "gm7701")], "scales": [scale(1, "m", flow={})]}


@pytest.fixture
def build(monkeypatch):
    """Flow and the Mavin stand for unusual ones, and each part has the size that a test gives."""
    monkeypatch.setattr(contents, "_USUAL", contents._USUAL - {"flow", "mavin"})

    def build(profile, wanted, **sizes_kb):
        def members(profile):
            absent = contents.absent_folders(profile)
            sizes = {contents.folder(name) + "a.mpy": kb for name, kb in sizes_kb.items()}
            noise = random.Random(0).randbytes
            return {it: noise(kb * 1000) for it, kb in sizes.items() if not it.startswith(absent)}

        monkeypatch.setattr(board_build, "_members", members)
        bundle = board_build.bundle_for(profile, wanted)
        return bundle, set(bundle.no_room_for) & set(sizes_kb)

    return build


def test_a_site_uses_its_features_and_families():
    assert contents.used_by(SITE) == {"gm7701", "flow"}


def test_the_unusual_is_left_out_unless_it_is_wanted(build):
    assert build(PICO, {"mqtt"}, flow=9, mavin=9, mqtt=9)[1] == {"flow", "mavin"}
    assert build(PICO, {"flow"}, flow=9, mavin=9, mqtt=9)[1] == {"mavin"}


def test_another_board_holds_everything(build):
    assert build(profiles.load("lilygo-t-can485"), (), flow=200, mavin=200)[1] == set()


def test_room_is_made_from_the_largest_feature_that_is_not_wanted(build):
    sizes = {"flow": 30, "mqtt": 100, "platforms": 40, "metrics": 20, "tr010": 90}
    bundle, absent = build(PICO, {"flow", "mqtt"}, **sizes)
    assert absent == {"platforms"} and len(bundle.content) <= small_flash.MOST_CODE_BYTES


def test_too_much_is_refused(build):
    with pytest.raises(UserError, match="no flash for all of flow, mqtt"):
        build(PICO, {"flow", "mqtt"}, flow=100, mqtt=200, metrics=10)


def test_the_last_builds_choice_does_not_bind_the_next(build):
    assert build(PICO | {"no_room_for": "mqtt flow"}, {"flow"}, flow=9, mqtt=9)[1] == set()


@pytest.mark.parametrize("name", ["flow", "gm7701"])
def test_the_board_says_how_to_get_what_it_lacks(name):
    with pytest.raises(config.ConfigError, match=f"weighgate deploy --with {name}"):
        config.load(json.dumps(SITE).encode(), PICO | {"no_room_for": name})


@pytest.mark.slow
def test_a_build_without_a_family_has_none_of_it():
    modules = shrink(board_build.board_sources(PICO | {"no_room_for": "mavin"}))
    assert any("tr010" in text for text in modules.values())
    assert not any("families.mavin" in text or "mavin" in path for path, text in modules.items())
