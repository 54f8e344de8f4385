import json

import pytest

from support.bagger import FILLER, site
from support.world import scale
from weighgate import config
from weighgate_tools import profiles

BOARD = profiles.load("pico-max485-relays")
SETPOINT = {"id": 1, "scale": 1, "on_at": 2, "off_at": 1, "relay": 1}


def load(document):
    return config.load(json.dumps({"version": 1} | document).encode(), BOARD)


def test_a_target_is_enough():
    loaded = load(site() | {"fillers": [{"id": 1, "scale": 1, "target": "25 kg"}]})
    assert loaded["fillers"][0]["target"] == "25" and "weighings" in loaded


@pytest.mark.parametrize(
    "document, words",
    [
        (site(target=None), "target is missing"),
        (site(fine_from=24.8, in_flight=0.3), "fine_from is 24.8; use less than 24.7"),
        (site(tolerance=25), "tolerance is 25"),
        (site(empty_below=30), "a full bag would count as empty"),
        (site(recipes=[{"name": "A"}]), "filler 1, recipe 1: target is missing"),
        (site(recipes=[{"name": "A", "target": 1}] * 2), "an earlier recipe has that name"),
        (site(direction="out", discharge=True), "no discharge"),
        (site(coarse_relay=1), "fine_relay is missing"),
        (site(coarse_relay=1, fine_relay=1), "fine_relay is 1; an earlier entry has it"),
        (site({"setpoints": [SETPOINT]}, fine_relay=1), "an earlier entry has it"),
        (site(start_input=1, stop_input=1), "stop_input is 1; an earlier entry has it"),
        (site({"scales": [scale(1, "m", record={"above": 5})]}), "logged twice"),
        (site({"fillers": [FILLER, FILLER | {"id": 2}]}), "an earlier filler has it"),
    ],
)
def test_what_is_refused(document, words):
    with pytest.raises(config.ConfigError, match=words):
        load(document)
