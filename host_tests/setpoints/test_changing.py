"""New values through the API, and what the configuration may say."""

import json
from decimal import Decimal

import pytest

from support.variants import one_scale
from support.world import World
from weighgate import splice
from weighgate.config import ConfigError, load
from weighgate_tools import profiles

HIGH = {"id": 1, "scale": 1, "on_at": 100, "off_at": 90}
TARE = {"input": "input_1", "scale": 1, "action": "tare"}


def put(site, **values):
    return site.request("PUT", "/api/setpoints/1", values)


def test_a_change_acts_at_once_and_outlasts_a_power_cut(start):
    site = start(on_at=100, off_at=90, comment="mine")
    assert site.states_at(60) == [False]
    reply = put(site, on_at="59,5", off_at="40250 g")
    assert reply.json["on"] and site.is_on() and site.gateway.restart_at_ms is None
    assert put(site, delay_ms=500).json["on"]
    (stored,) = json.loads(site.config_path.read_text())["setpoints"]
    assert stored == HIGH | {"name": "High", "comment": "mine"} | {
        "on_at": 59.5,
        "off_at": 40.25,
        "delay_ms": 500,
    }
    site.reboot()
    state = site.get("/api/setpoints/1")
    assert (state["on_at"], state["off_at"], state["delay_ms"]) == (59.5, Decimal("40.25"), 500)


def test_the_utmost_that_it_accepts_still_starts(start):
    site = start(on_at=100, off_at=90)
    most = "9" * 12 + "." + "9" * 9
    changed = put(site, on_at=most, off_at="-.5", delay_ms=3_600_000).json
    site.reboot()
    assert site.get("/api/setpoints/1") == changed and changed["on_at"] == Decimal(most)


def test_a_change_keeps_it_on_between_the_new_weights_only(start):
    site = start(on_at=100, off_at=90)
    site.weigh(100)
    assert put(site, on_at=120).json["on"]
    assert not put(site, off_at=100).json["on"]


def test_reversing_it_needs_confirmation_and_starts_off(start):
    site = start(on_at=100, off_at=90)
    site.states_at(100, 95)
    assert put(site, on_at=80).status == 428 and site.is_on()
    assert not put(site, on_at=80, off_at=99, confirm=True).json["on"]
    assert site.states_at(80) == [True]


@pytest.mark.parametrize(
    "values, words",
    [
        ({"on_at": 90}, "below on_at for a high limit"),
        ({"on_at": "1,250"}, "ambiguous"),
        ({"on_at": "5 lb"}, "cannot be turned exactly into kg"),
        ({"on_at": None}, "is not a number"),
        ({"off_at": [1]}, "is not a number"),
        ({"off_at": "--1"}, "is not a decimal number"),
        ({"off_at": ""}, "is not a decimal number"),
        ({"on_at": 10**12}, "too many digits"),
        ({"off_at": "0.0000000001"}, "too many digits"),
        ({"delay_ms": -1}, "from 0 to 3600000"),
        ({"delay_ms": 3_600_001}, "from 0 to 3600000"),
        ({"relay": 1}, "relay: only on_at, off_at and delay_ms"),
    ],
)
def test_a_bad_value_changes_nothing(start, values, words):
    site = start(on_at=100, off_at=90)
    before = site.config_path.read_bytes(), site.get("/api/setpoints/1")["on_at"]
    reply = put(site, **values)
    assert reply.status == 422 and words in reply.json["error"]["message"]
    assert (site.config_path.read_bytes(), site.get("/api/setpoints/1")["on_at"]) == before


def test_what_cannot_be_stored_does_not_act(start, monkeypatch):
    def full(*_):
        raise OSError(28)

    site = start(on_at=100, off_at=90)
    assert site.request("PUT", "/api/setpoints/1", {"on_at": 95}, token=None).status == 401
    monkeypatch.setattr(splice, "replace_file", full)
    assert put(site, on_at=95).status == 507
    site.config_path.write_text("{}")
    monkeypatch.undo()
    assert put(site, on_at=95).status == 409
    assert site.get("/api/setpoints/1")["on_at"] == 100


def test_with_none_configured(tmp_path):
    with World(tmp_path, one_scale("gm7701")) as world:
        assert world.get("/api/setpoints") == {"setpoints": []}
        assert put(world, on_at=1).json["error"]["code"] == "no-such-setpoint"
        assert "setpoints" not in world.get("/api/status")


def check(board="kincony-kc868-a2", **sections):
    return load(json.dumps(one_scale("gm7701") | sections).encode(), profiles.load(board))


@pytest.mark.parametrize("relay", [2, "2", "relay_2", "Relay 2"])
def test_a_relay_may_be_spelt_freely(relay):
    assert check(setpoints=[HIGH | {"relay": relay}])["setpoints"][0]["relay"] == "relay_2"


@pytest.mark.parametrize(
    "sections, words",
    [
        ({"setpoints": [HIGH, HIGH]}, "set-point 1: id is 1; an earlier set-point has"),
        ({"setpoints": [HIGH | {"id": 33}]}, "from 1 to 32"),
        ({"setpoints": [HIGH] * 33}, "the limit is 32"),
        ({"setpoints": [5]}, "setpoints, entry 1: this is 5"),
        ({"setpoints": [HIGH | {"scale": 2}]}, "no scale has that id"),
        ({"setpoints": [HIGH | {"off_at": "100.0"}]}, "below on_at"),
        ({"setpoints": [HIGH | {"on_at": "-0", "off_at": 0}]}, "below on_at"),
        ({"setpoints": [HIGH | {"source": "tare"}]}, '"net" or "gross"'),
        ({"setpoints": [HIGH | {"relay": 3}]}, 'use "relay_1" or "relay_2"'),
        ({"setpoints": [HIGH | {"relay": 1}], "board": "pico-max485"}, "has no relays"),
        ({"setpoints": [HIGH | {"relay": 1}, HIGH | {"id": 2, "relay": 1}]}, "an earlier entry"),
        ({"inputs": [TARE, TARE]}, "an earlier entry"),
        ({"inputs": [TARE | {"action": "print"}]}, '"zero", "tare", "clear_tare" or "record"'),
        ({"inputs": [TARE | {"action": "record"}]}, 'add "record": {} to scale 1'),
    ],
)
def test_a_mistake_is_named(sections, words):
    with pytest.raises(ConfigError) as caught:
        check(**sections)
    (problem,) = caught.value.problems
    assert words in problem
