"""A board's profile may leave features out of its build."""

import json

import pytest

from support.world import module, scale
from weighgate_tools import cli, profiles, small_flash
from weighgate_tools.deploy import checks
from weighgate_tools.errors import UserError

SITE = {
    "modules": [module("m", "gm7701")],
    "scales": [scale(1, "m", flow={})],
    "mqtt": {"host": "broker"},
}
PROBLEMS = ("scale 1: the board small has no rates of flow", "the board small has no MQTT")


@pytest.fixture
def profile():
    return profiles.load("pico-2ch-rs485") | {"name": "small", "leaves_out": ["mqtt", "flow"]}


@pytest.mark.parametrize("name", profiles.names())
def test_each_of_our_boards_has_every_feature_that_its_hardware_allows(name):
    profile = profiles.load(name)
    for feature in "platforms never_empty weighings setpoints flow sntp mqtt metrics".split():
        assert small_flash.can_use(profile, f"weighgate/features/{feature}/config.py")
    has_inputs = small_flash.can_use(profile, "weighgate/features/inputs/start.py")
    assert has_inputs == ("inputs" in profile)


def test_its_folder_is_not_built(profile):
    assert not small_flash.can_use(profile, "weighgate/features/mqtt/link.py")
    assert small_flash.can_use(profile, "weighgate/features/setpoints/start.py")


def test_check_names_it(profile, tmp_path, capsys):
    (tmp_path / "small.json").write_text(json.dumps(profile))
    (tmp_path / "site.json").write_text(json.dumps(SITE))
    assert cli.main(["check", str(tmp_path / "site.json"), "--board", str(tmp_path / "small.json")])
    output = "".join(capsys.readouterr())
    assert all(words in output for words in PROBLEMS), output


def test_deploy_names_it(profile):
    with pytest.raises(UserError) as refusal:
        checks.check_config(json.dumps(SITE).encode(), profile, "site.json")
    assert all(words in str(refusal.value) for words in PROBLEMS)


def test_the_page_is_told(profile, make_world):
    world = make_world({})
    world.platform.board = profile
    lacks = world.get("/api/config/choices")["lacks"]
    assert lacks == {"flow": "rates of flow", "inputs": "inputs", "mqtt": "MQTT", "mqtt_tls": "TLS"}


def test_a_profile_names_only_features(profile, tmp_path):
    (tmp_path / "small.json").write_text(json.dumps(profile | {"leaves_out": ["wifi"]}))
    with pytest.raises(UserError, match="leaves_out"):
        profiles.load(tmp_path / "small.json")
