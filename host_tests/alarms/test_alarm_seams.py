"""What a restart, an edit, a full flash and a damaged file do to an alarm."""

import json

import pytest

from support.world import module, scale
from weighgate.config import ConfigError, load
from weighgate.features.alarms import journal
from weighgate_tools import profiles

SUM = {"id": 2, "name": "Both", "sum": [1], "unit": "kg"}


@pytest.fixture
def latched(make):
    silo = make()
    silo.weigh(1000)
    silo.weigh(5000)
    return silo


def test_each_state_outlasts_a_restart_with_a_module_that_starts_too(make):
    silo = make()
    for act, state in ((bool, "quiet"), (lambda: silo.weigh(1000), "raised")):
        act()
        silo.sim.power_on(silo.world.clock.now_us)
        silo.restart(ms=0)
        assert silo.state() == state
        silo.world.run(12_000)
        assert silo.state() == state
    silo.acknowledge()
    silo.sim.power_on(silo.world.clock.now_us)
    silo.restart(ms=12_000)
    assert silo.state() == "acknowledged"
    assert silo.history("event") == [("raised",), ("acknowledged",)]


def test_a_module_that_never_answers_raises_it_after_ten_seconds(make):
    silo = make()
    silo.sim.power_off()
    silo.restart(ms=8500)
    assert (silo.state(), silo.get()["condition"]) == ("quiet", "not-valid")
    silo.world.run(1700)
    assert silo.state() == "raised"


@pytest.mark.parametrize(
    "change, state",
    [
        ({"id": 7}, "raised"),
        ({"name": "Other"}, "raised"),
        ({"below": 10}, "raised"),
        ({"id": 7, "name": "Other"}, "quiet"),
        ({"source": "gross"}, "quiet"),
    ],
)
def test_an_edit_keeps_the_state_of_the_same_alarm(latched, change, state):
    latched.restart(lambda config: config["alarms"][0].update(change))
    assert latched.state(change.get("id", 1)) == state


def test_a_new_id_and_then_a_new_name(latched):
    latched.restart(lambda config: config["alarms"][0].update(id=7))
    latched.restart(lambda config: config["alarms"][0].update(name="Other"))
    assert latched.state(7) == "raised"


def test_swapped_ids_and_a_scale_with_a_new_id(make):
    silo = make({"id": 2, "name": "Empty", "scale": 1, "below": 100})
    silo.weigh(1000)
    silo.weigh(5000)

    def swap(config):
        config["scales"][0]["id"] = 5
        for alarm in config["alarms"]:
            alarm.update(id=3 - alarm["id"], scale=5)

    silo.restart(swap)
    assert (silo.state(1), silo.state(2)) == ("quiet", "raised")


def test_a_new_unit_converts_the_limits(make):
    silo = make(site={"scales": [scale(1, "m"), SUM]}, scale=2, hysteresis=50)
    silo.restart(lambda config: config["scales"][1].update(unit="t"))
    alarm = silo.get()
    assert [str(alarm[key]) for key in ("below", "hysteresis", "unit")] == ["2", "0.05", "t"]
    assert (silo.state(), alarm["value"]) == ("quiet", 5)


def test_one_that_was_set_for_another_scale_is_active_until_confirmed(make):
    silo = make(site={"scales": [scale(1, "m"), SUM]})
    config = json.loads(silo.world.config_path.read_text())
    config["scales"] = [scale(1, "m") | {"id": 2}, SUM | {"id": 1, "sum": [2]}]
    assert "active until you confirm" in str(silo.world.post("/api/config/check", config).json)
    silo.restart(lambda stored: stored.update(config))
    silo.acknowledge()
    assert silo.state() == "acknowledged" and silo.get()["problem"]
    assert silo.world.request("PUT", "/api/alarms/1", {"below": 5}).status == 422
    assert silo.world.request("PUT", "/api/alarms/1", {"confirm": True}).status == 200
    silo.restart()
    assert silo.state() == "quiet"


def test_a_full_flash_silences_nothing_and_is_caught_up_with(make, monkeypatch):
    silo, tries = make(), []

    def refuse(*_):
        tries.append(1)
        raise OSError(28, "No space")

    with monkeypatch.context() as patch:
        patch.setattr(journal, "replace_file", refuse)
        silo.weigh(1000, 5000)
        silo.acknowledge()
        assert silo.state() == "acknowledged" and len(tries) == 1
        assert "No space" in silo.world.get("/api/status")["alarms"]["storage_problem"]
        assert silo.world.registers(828, 1) == [0b1001]
    silo.world.run(6000)
    assert silo.world.get("/api/status")["alarms"]["storage_problem"] is None
    silo.restart()
    assert silo.state() == "acknowledged"


def test_nothing_is_written_while_nothing_happens(latched, monkeypatch):
    writes = []
    monkeypatch.setattr(journal, "replace_file", lambda *given: writes.append(given))
    for counts in (1000, 5000, 1000):
        latched.weigh(counts)
    latched.restart()
    assert not writes


@pytest.mark.parametrize(
    "old, new",
    [("{", ""), ('"version":1', '"version":2'), ("false", "0"), ('"1000"', '"1x"'), ("[0", '["0"')],
)
def test_a_damaged_file_raises_every_alarm(latched, old, new):
    path = latched.world.folder / "data" / "alarms.json"
    path.write_text(path.read_text().replace(old, new))
    latched.restart()
    assert latched.history("event", "by") == [("raised", "lost")]
    latched.restart()
    assert latched.get()["raised_by"] == "lost"
    latched.acknowledge()
    assert latched.state() == "quiet"


@pytest.mark.parametrize(
    "alarm, words",
    [
        ({}, "give it a limit"),
        ({"below": "much"}, "below is"),
        ({"below": 5, "above": 5}, "always be active"),
        ({"below": 5, "above": 9, "hysteresis": 2}, "less than half"),
        ({"below": 5, "source": "flow"}, "rate of flow"),
        ({"below": 5, "source": "days_left"}, "keep stock"),
        ({"source": "warning"}, "only a platform"),
        ({"below": 5, "scale": 4}, "no scale has that id"),
        ({"below": 5, "id": 2}, "an earlier alarm has that id"),
        ({"below": 5, "relay": 1}, "an earlier entry has it"),
        ({"below": 5, "relay": 2}, "an earlier entry has it"),
        ({"below": 5, "relay": 9}, "relay_4"),
    ],
)
def test_a_bad_setting_is_named(alarm, words):
    site = {
        "version": 1,
        "modules": [module("m", "gm7701")],
        "scales": [scale(1, "m")],
        "setpoints": [{"id": 1, "scale": 1, "on_at": 5, "off_at": 4, "relay": 1}],
        "alarms": [{"id": 2, "scale": 1, "above": 1, "relay": 2}, {"id": 1, "scale": 1} | alarm],
    }
    board = profiles.for_firmware(profiles.load("pico-max485-relays"))
    with pytest.raises(ConfigError) as caught:
        load(json.dumps(site).encode(), board)
    (problem,) = caught.value.problems
    assert words in problem
