import contextlib
import json
import math
from decimal import Decimal
from fractions import Fraction

import pytest

from support.deck import PATH, PLATFORM, Deck, configuration
from support.world import module, scale
from weighgate import storage
from weighgate.config import ConfigError, load

SCALE = f"/api/scales/{PLATFORM}"


def code(reply):
    return reply.json["error"]["code"]


def test_it_rounds_once_and_halves_away_from_zero(true_deck):
    deck = true_deck()
    for loads, gross, at_zero in [
        (["0.09"] * 4, 0.4, False),
        (["0.1", 0, 0, 0], 0.2, False),
        (["-0.1", 0, 0, 0], -0.2, False),
        (["0.09", 0, 0, 0], 0, False),
        (["0.05", 0, 0, 0], 0, True),
    ]:
        deck.bear(loads, 250)
        assert (deck.gross(), deck.read()["at_zero"]) == (gross, at_zero)
    assert deck.world.registers(96 + 4 * PLATFORM, 4)[3] == 1  # kg, one decimal


def test_overload_is_above_nine_intervals_or_a_members_own(true_deck):
    deck = true_deck()
    for weight, quality in (("601.88", "ok"), ("601.92", "overload"), ("0", "ok")):
        deck.bear([weight, 0, 0, 0], 250)
        assert deck.read()["quality"] == quality
    deck.rack.cells[2].condition = "overload"
    deck.world.run(ms=250)
    assert (deck.read()["quality"], deck.read()["at_fault"]) == ("overload", 3)


def test_the_zero_range_counts_from_the_calibrated_zero(deck):
    world = deck.calibrate().world
    world.line.transcript = []
    for weight, status in ((8, 200), (12.4, 409), (-11.8, 200), (-12.4, 409), (11.8, 200)):
        deck.put(weight, 0.2, 0.9)
        before, reply = deck.gross(), world.post(SCALE + "/zero")
        assert (reply.status, deck.gross()) == (status, 0 if status == 200 else before)
        assert status == 200 or code(reply) == "outside-zero-range"
    assert {data[1] for _, way, data in world.line.transcript if way == "out"} == {3}
    world.reboot()
    deck.put(111.8)
    assert deck.gross() == 100


def test_no_module_under_a_platform_is_zeroed(make_deck):
    deck = make_deck(more_scales=[{"id": 21, "sum": [PLATFORM]}]).calibrate()
    deck.put(2)
    for scale_id in (3, 21):
        assert deck.world.post(f"/api/scales/{scale_id}/zero").status == 409
    assert deck.gross() == 2


def test_a_full_disk_changes_nothing_and_a_needless_zero_writes_nothing(deck, monkeypatch):
    def full(*arguments):
        raise OSError(28, "no space")

    deck.calibrate()
    monkeypatch.setattr(storage, "replace_file", full)
    assert deck.world.post(SCALE + "/zero").status == 200
    deck.put(4)
    assert code(deck.world.post(SCALE + "/zero")) == deck.refusal("undo")["code"] == "storage"
    assert deck.gross() == 4


def test_tares(true_deck):
    deck = true_deck()
    world = deck.world
    assert world.post(SCALE + "/preset-tare", {"tare": 600.2}).status == 422
    assert world.post(SCALE + "/preset-tare", {"tare": 600}).json["net"] == -600
    deck.put(601)
    assert world.post(SCALE + "/tare").status == 422
    deck.put(40)
    assert world.post("/api/scales/1/tare").status == 200
    assert world.post(SCALE + "/tare").json["tare"] == 40
    world.reboot()
    deck.put(50)
    assert deck.read()["net"] == 10


@pytest.mark.parametrize("change", [{"interval": 0.05}, {"interval": 1}, {"unit": "t"}])
def test_a_saved_tare_is_converted_to_a_new_interval_or_unit(true_deck, change):
    deck = true_deck()
    world = deck.world
    assert world.post(SCALE + "/preset-tare", {"tare": 5}).status == 200
    config = json.loads(world.config_path.read_text())
    config["scales"][-1] |= change
    world.config_path.write_text(json.dumps(config))
    world.reboot()
    deck.put(200)
    reading = deck.read()
    expected = (0.2, "t") if "unit" in change else (200, "kg")
    assert (deck.gross(), reading["unit"]) == expected
    assert float(reading["tare"]) == (0.005 if "unit" in change else 5)


def test_no_power_cut_brings_back_a_tare_from_before_a_calibration(deck):
    world = deck.calibrate().world
    for tare in range(1, 40):  # until no save is left in the ration
        world.post(SCALE + "/preset-tare", {"tare": tare})
    deck.step("undo")
    world.reboot()
    deck.put(0)
    assert deck.read()["tare"] == 0


def slosh(deck, total_at, seconds=8):
    """The platform's state and gross at every 50 ms of the last second."""
    seen, platform = [], deck.world.site.scales.find(PLATFORM)
    for step in range(20 * seconds):
        wave, even = 30 * math.sin(step * math.pi / 10), total_at(step) / 4
        deck.bear([even + wave, even - wave, even + wave, even - wave], 0)
        for cell in deck.rack.cells:
            cell.stable = False
        deck.world.run(ms=50)
        seen.append((bool(platform.state & 2), platform.gross))
    return set(seen[-20:])


def test_motion_is_the_totals_own(true_deck):
    assert slosh(true_deck(), lambda step: 400) == {(True, 4000)}
    assert {each[0] for each in slosh(true_deck(), lambda step: 400 + step / 25)} == {False}
    assert {each[0] for each in slosh(true_deck(motion_band=1), lambda step: step / 25)} == {True}
    deck = true_deck(motion_ms=3000)
    deck.put(50, ms=200)
    assert 2800 < deck.world.run_until(lambda: deck.read()["stable"]) < 3300


def test_a_filter_steadies_a_total_and_hides_neither_outage_nor_overload(true_deck):
    def swaying(step):
        return 400 + math.sin(step * math.pi / 10)

    assert {each[0] for each in slosh(true_deck(), swaying)} == {False}
    deck = true_deck(filter_ms=2000)
    assert slosh(deck, swaying) == {(True, 4000)}
    deck.put(100, ms=1000)
    assert 200 < deck.gross() < 300 and not deck.read()["stable"]
    deck.world.run(ms=1400)
    assert deck.gross() == 100
    deck.put(700, ms=250)
    assert deck.read()["quality"] == "overload"
    deck.put(100, ms=3000)
    deck.world.line.modules.clear()
    deck.put(500, ms=700)
    assert deck.read()["age_ms"] >= 700
    deck.world.run(ms=400)
    assert deck.read()["quality"] == "offline"
    deck.world.line.modules.append(deck.rack)
    deck.world.run_until(lambda: deck.gross() is not None)
    assert (deck.gross(), deck.read()["stable"]) == (500, False)


def test_across_makers_and_units_it_is_stable_only_once_the_slowest_has_shown_it(make_world):
    modules = [module("a", "gm7701", protocol="modbus-rtu"), module("b", "tr010", address=2)]
    modules[1]["poll_ms"] = 3000
    platform = {"id": 3, "sum": [1, 2], "unit": "t", "capacity": 3}
    world = make_world(
        {"modules": modules, "scales": [scale(1, "a", unit="g"), scale(2, "b"), platform]}
    )
    world.sims["a"].set_load(20_400)
    world.sims["b"].set_decimals(0)
    world.sims["b"].set_load(1000)
    world.run_until_online()
    assert world.run_until(lambda: world.get("/api/scales/3")["stable"]) > 2500
    assert world.get("/api/scales/3")["net"] == Decimal("1.020")


def edited(deck, change):
    config = json.loads(deck.world.config_path.read_text())
    change(config["scales"])
    deck.world.config_path.write_text(json.dumps(config))
    deck.world.reboot()
    deck.put(300, 0.1, 0.3)
    return deck.world.get("/api/scales")["scales"][-1]


def test_a_calibration_outlasts_a_new_unit_interval_id_or_order(deck):
    changes = {"id": 33, "unit": "t", "capacity": 1, "interval": 0.0005, "sum": [4, 3, 2, 1]}
    assert edited(deck.calibrate(), lambda scales: scales[-1].update(changes))["net"] == Decimal(
        "0.3"
    )


@pytest.mark.parametrize(
    "change",
    [
        lambda scales: scales[-1].update(sum=[1, 2, 3]),
        lambda scales: scales[1].update(channel=9),
        lambda scales: scales[1].update(unit="g"),
    ],
)
def test_other_cells_put_it_in_doubt(deck, change):
    deck.calibrate().rack.set_decimals(2, 9)
    found = edited(deck, change)
    assert (found["quality"], found["net"]) == ("fault", None) and "calibrate" in found["reason"]


@pytest.mark.parametrize(
    "content", ["{", "{}", "[1]", '{"version": 2}', '{"version": 1, "now": 5}']
)
def test_a_file_that_cannot_be_read_puts_it_in_doubt_until_it_is_calibrated(deck, content):
    path = deck.calibrate().world.folder / "data" / f"platform-{PLATFORM}.json"
    path.write_text(content)
    assert edited(deck, lambda scales: None)["quality"] == "fault"
    deck.calibrate().put(300)
    assert deck.gross() == 300


def test_new_decimals_put_it_in_doubt_until_a_person_has_checked_it(deck):
    world = deck.calibrate().world
    deck.rack.set_decimals(3, 2)
    deck.put(300)
    assert deck.read()["quality"] == "fault"
    assert world.get(SCALE + "/check")["doubts"][0]["reading"] == 300
    assert world.post(SCALE + "/check", {"confirm": True}).json["net"] == 300
    assert edited(deck, lambda scales: None)["net"] == 300


def test_a_backup_goes_onto_a_new_board(deck, make_world):
    assert deck.world.request("GET", PATH + "/stored").body == b"null"
    deck.calibrate().put(6)
    deck.world.post(SCALE + "/zero")
    stored = deck.world.get(PATH + "/stored")
    new = Deck(make_world(configuration()))
    for bad in ({}, stored | {"version": 2}, stored | {"cells": stored["cells"][1:]}):
        assert new.world.request("PUT", PATH + "/stored", bad).status == 422
    for key in stored["cells"][0].keys() - {"stamp"}:
        cells = [stored["cells"][0] | {key: None}, *stored["cells"][1:]]
        assert new.world.request("PUT", PATH + "/stored", stored | {"cells": cells}).status == 422
    answer = new.world.request("PUT", PATH + "/stored", stored).json
    for cell in answer["cells"] + stored["cells"]:
        del cell["stamp"]  # each gateway has its own
    assert answer == stored
    new.put(306, 0.9, 0.1)
    assert new.gross() == 300


def parsed(**settings):
    return load(json.dumps({"version": 1, **configuration(**settings)}).encode())["scales"][4]


@pytest.mark.parametrize(("capacity", "interval"), [(600, "0.2"), (30, "0.01"), (50_000, "10")])
def test_the_usual_interval(capacity, interval):
    assert parsed(capacity=capacity, interval=None)["interval"] == interval


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"interval": 0.25}, "1, 2 or 5"),
        ({"interval": 0}, "1, 2 or 5"),
        ({"capacity": 0}, "whole intervals"),
        ({"capacity": 600.1}, "whole intervals"),
        ({"capacity": 10**9}, "nine digits"),
        ({"capacity": None}, "only a platform"),
        ({"motion_band": 0}, "more than 0"),
        ({"filter_ms": 60_000}, "0 to 10000"),
        ({"sum": list(range(1, 18))}, "at most 16"),
        ({"sum": [1, 21], "more_scales": [{"id": 21, "sum": [2]}]}, "cells are channels"),
    ],
)
def test_bad_settings_are_named(settings, words):
    with pytest.raises(ConfigError) as caught:
        parsed(**settings)
    assert any(words in problem for problem in caught.value.problems)


class PowerCut(BaseException):
    pass


@pytest.mark.parametrize("writes", range(3))
def test_a_power_cut_at_any_write_of_a_finish_leaves_no_wrong_weight(deck, monkeypatch, writes):
    """The calibration, with its tare, is written before its doubt ends. `storage/` cuts within."""
    world = deck.calibrate().world
    world.post(SCALE + "/preset-tare", {"tare": 5})
    world.request("DELETE", SCALE + "/check")
    deck.gains[1] *= Fraction("1.05")
    deck.adjust_corners()
    write, left = storage.replace_file, iter(range(writes))

    def write_until_the_cut(*arguments):
        if next(left, None) is None:
            raise PowerCut
        write(*arguments)

    monkeypatch.setattr(storage, "replace_file", write_until_the_cut)
    with contextlib.suppress(PowerCut):
        world.post(PATH + "/finish")
    monkeypatch.undo()
    world.reboot()
    deck.put(300, 1, 0)
    assert deck.read()["net"] == (300 if writes == 2 else None)
