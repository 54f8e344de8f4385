"""What a save says that it will change, and what the next start then does."""

import json
from decimal import Decimal

import pytest

from support.world import FakePlatform, module, scale
from weighgate_fw.restart_note import leave_note
from weighgate_fw.start import sequence

SETPOINT = {"id": 1, "name": "May fill", "scale": 3, "on_at": 900, "off_at": 950}


@pytest.fixture
def world(make_world):
    scales = [scale(1, "rack", channel=1, name="Left"), scale(2, "rack", channel=2, name="Right")]
    scales.append({"id": 3, "name": "Silo", "sum": [1, 2], "unit": "kg", "record": {}})
    config = {"modules": [module("rack", "sj101t")], "scales": scales, "setpoints": [SETPOINT]}
    world = make_world(config)
    world.sims["rack"].set_load(500, channel=1)
    world.run_until_online()
    assert world.post("/api/scales/1/preset-tare", {"tare": 20}).status == 200
    return world


def save(world, change, path="/api/config"):
    config = world.get(path)
    config = json.loads(json.dumps(config, default=float))
    change(config, *config["scales"])
    foreseen = world.post("/api/config/check", config).json["warnings"]
    assert world.request("PUT", "/api/config", config).json["warnings"] == foreseen
    world.reboot()
    world.run_until_online()
    return foreseen


def test_new_ids_and_a_new_module_name_change_nothing(world):
    def change(config, left, right, silo):
        config["modules"][0]["name"] = left["module"] = right["module"] = "hall"
        left["id"], right["id"], silo["id"] = 2, 1, 7
        config["setpoints"][0]["scale"] = 7

    assert save(world, change) == []
    assert [each["net"] for each in world.get("/api/scales")["scales"]] == [0, 480, 480]
    assert world.get("/api/setpoints/1")["on"]


def test_a_new_unit_converts_the_weights_that_were_left_as_they_were(world):
    def change(config, left, right, silo):
        silo["unit"], config["setpoints"][0]["on_at"] = "t", 0.8

    assert save(world, change) == ['off_at of "May fill" will be converted from 950 to 0.95 t']
    assert world.get("/api/config")["setpoints"][0] == SETPOINT | {
        "on_at": Decimal("0.8"),
        "off_at": Decimal("0.95"),
    }
    world.reboot()
    assert world.get("/api/setpoints/1")["off_at"] == Decimal("0.95")


def test_a_set_point_that_is_left_on_a_reused_id_is_off_until_confirmed(world):
    def change(config, left, right, silo):
        silo["id"], right["id"], silo["sum"] = 2, 3, [1, 3]

    assert save(world, change) == ['"May fill" was set for another scale, so it will stay off']
    world.reboot()
    world.run_until_online()
    found = world.get("/api/setpoints/1")
    assert (found["on"], found["valid"]) == (False, False) and "another scale" in found["problem"]
    assert world.request("PUT", "/api/setpoints/1", {"on_at": 10}).status == 428
    assert world.request("PUT", "/api/setpoints/1", {"confirm": True}).json["on"]
    world.reboot()
    assert world.get("/api/setpoints/1")["problem"] is None


def test_other_wiring_puts_a_tared_scale_in_doubt(world):
    warnings = save(world, lambda config, left, *_: left.update(channel=5))
    assert warnings == ['"Left" will weigh something else, so it will be in doubt']
    assert "tare was lost" in world.get("/api/scales/1")["reason"]


def test_where_names_and_wiring_disagree_it_does_not_guess(world):
    def change(config, left, right, silo):
        left.update(id=4, name="Right")
        right.update(id=5, name="Left")
        silo["sum"] = [4, 5]

    assert 'it is unclear which scale "Right" was, so it will be in doubt' in save(world, change)
    assert "unclear" in world.get("/api/scales/4")["reason"]


def test_uids_settle_that_and_do_not_stay_in_the_file(world):
    def change(config, left, right, silo):
        left.update(id=4, name="Right")
        right.update(id=5, name="Left")
        silo["sum"] = [4, 5]

    uids = [each["_uid"] for each in world.get("/api/config?uids=1")["scales"]]
    assert save(world, change, "/api/config?uids=1") == []
    assert world.get("/api/scales/4")["net"] == 480 and "_uid" not in world.config_path.read_text()
    assert [each["_uid"] for each in world.get("/api/config?uids=1")["scales"]] == uids


def test_a_new_scale_in_the_same_place_starts_clean_and_old_weighings_keep_their_name(world):
    assert world.post("/api/scales/3/record").status == 200
    assert world.request("PUT", "/api/scales/3/name", {"name": "Barley"}).status == 200

    def change(config, left, right, silo):
        left["_uid"] = silo["_uid"] = 0
        silo["name"], config["setpoints"] = "Wheat", []

    assert save(world, change, "/api/config?uids=1") == ['the tare of "Left" will be dropped']
    assert world.post("/api/scales/3/record").json["count"] == 1
    old, new = world.get("/api/weighings")["weighings"]
    assert (old["name"], old["removed"], new["name"], new["net"]) == ("Barley", True, "Wheat", 500)
    assert world.get("/api/weighings?scale=3")["weighings"] == [new]
    totals = world.get("/api/weighings/totals")["totals"]
    assert [(each["name"], each["net"]) for each in totals] == [("Wheat", 500), ("Barley", 480)]


@pytest.mark.parametrize("records_again", [True, False])
def test_a_removed_scale_has_one_total_under_its_last_id(world, records_again):
    def renumber(config, left, right, silo):
        left["record"], silo["id"], config["setpoints"] = {}, 6, []

    assert world.post("/api/scales/3/record").status == 200
    save(world, renumber)
    if records_again:
        assert world.post("/api/scales/6/record").status == 200
    save(world, lambda config, *scales: config["scales"].pop())
    for _ in range(2):
        (total,) = world.get("/api/weighings/totals")["totals"]
        assert (total["scale"], total["name"], total["removed"]) == (6, "Silo", True)
        assert total["count"] == 1 + records_again
        assert {each["scale"] for each in world.get("/api/weighings")["weighings"]} == {6}
        world.reboot()


def test_a_platform_that_was_only_checked_has_no_calibration_to_drop(world):
    def remove(config, *scales):
        config["scales"].pop()
        config["setpoints"] = []

    save(world, lambda config, left, right, silo: silo.update(capacity=3000))
    assert world.request("DELETE", "/api/scales/3/check").status == 200
    assert world.post("/api/scales/3/check", {"confirm": True}).status == 200
    world.reboot()
    world.run_until_online()
    assert world.get("/api/scales/3")["quality"] == "ok"
    assert save(world, remove) == []


def test_a_broken_configuration_loses_nothing(world):
    sound = world.config_path.read_text()
    world.config_path.write_text("{")
    world.reboot()
    world.run(ms=2000)
    world.config_path.write_text(sound)
    world.reboot()
    world.run_until_online()
    assert world.get("/api/scales/1")["net"] == 480


def test_a_saved_site_that_does_not_fit_gives_way_with_all_that_it_dropped(world):
    before = world.config_path.read_bytes()
    empty = json.loads(before) | {"scales": [], "setpoints": []}
    assert world.request("PUT", "/api/config", empty).status == 200
    world.close()
    files = str(world.config_path), str(world.folder / "data")
    gateway = sequence.build(FakePlatform(world.clock, world.lines), *files, bool)
    leave_note(gateway.store, "memory ran out at start-up", 0, True)
    world._boot()
    world.run_until_online()
    assert world.config_path.read_bytes() == before and world.get("/api/scales/1")["net"] == 480
    assert world.get("/api/status")["config_problems"][1] == "memory ran out at start-up"


def test_a_refused_save_lets_no_later_edit_by_hand_be_replaced(world):
    assert world.request("PUT", "/api/config", {"version": 1, "scales": 7}).status == 400
    world.config_path.write_text("{ half an edit")
    world.reboot()
    assert world.config_path.read_text() == "{ half an edit"


@pytest.mark.parametrize("member", [0, 1])
def test_a_members_new_unit_converts_nothing_of_a_sum_that_keeps_its_own(world, member):
    config = json.loads(world.config_path.read_text())
    config["scales"][member]["unit"] = "g"
    world.request("PUT", "/api/config", config)
    world.reboot()
    world.run_until_online()
    setpoint = world.get("/api/setpoints")["setpoints"][0]
    assert (setpoint["on_at"], setpoint["off_at"], setpoint["unit"]) == (900, 950, "kg")


@pytest.mark.parametrize("damaged, tare", [(" tare 1 ", 0), (" end ", 20)])
def test_a_check_shows_the_tare_that_will_be_served(world, damaged, tare):
    ledger = world.folder / "data/state.jsonl"
    ledger.write_text(ledger.read_text().replace(damaged, " what 1 "))
    world.reboot()
    world.run(ms=3000)
    assert world.get("/api/scales/1/check")["doubts"][0]["tare"] == tare
    assert world.post("/api/scales/1/check", {"confirm": True}).status == 200
    assert world.get("/api/scales/1")["tare"] == tare


def test_with_no_room_to_compare_a_save_starts_and_all_that_was_stored_is_in_doubt(
    world, monkeypatch
):
    def no_room(*_):
        raise MemoryError

    config = json.loads(world.config_path.read_text())
    config["scales"][1]["name"] = "Other"
    assert world.request("PUT", "/api/config", config).status == 200
    monkeypatch.setattr("weighgate.state.changes.Match", no_room)
    world.reboot()
    world.run(ms=3000)
    scales = world.get("/api/scales")["scales"]
    assert [each["quality"] for each in scales] == ["fault"] * 3 and scales[1]["name"] == "Other"
