"""It fails to off, and each fill is in the log once."""

import json
import os
import struct
from decimal import Decimal as D

import pytest

from support.bagger import URL, site
from support.world import PLC, scale
from weighgate import storage
from weighgate.features.weighings import fills, log

OFF = (False, False, False)
MISHAPS = {
    "stop": lambda it: it.ask("stop"),
    "not-valid": lambda it: (it.sim.power_off(), it.world.run(1100)),
    "falling": lambda it: it.weigh(7.4, 50),
    "no-flow": lambda it: it.world.run(10_000),
    "time-limit": lambda it: [it.weigh(10 + step / 5, 5000) for step in range(6)],
}


@pytest.fixture
def filling(make):
    def start(**filler):
        bagger = make(**filler)
        bagger.ask("start")
        bagger.weigh(10)
        assert bagger.outputs() != OFF
        return bagger

    return start


@pytest.mark.parametrize("cause", MISHAPS)
def test_it_closes_and_stays_closed(filling, cause):
    bagger = filling(limit_ms=30_000, discharge=True)
    MISHAPS[cause](bagger)
    assert bagger.outputs() == OFF
    bagger.sim.power_on(bagger.world.clock.now_us)
    for kg in (10, 0):
        bagger.weigh(kg, 5000)
        assert bagger.outputs() == OFF
    (record,) = bagger.records()
    assert (record["verdict"], record["stopped_by"]) == ("stopped", cause)
    assert bagger.get()["last"]["verdict"] == "stopped" and bagger.get()["stopped_by"] == cause


@pytest.mark.parametrize("condition", ["overload", "fault"])
def test_a_modules_fault_closes_it(filling, condition):
    bagger = filling()
    bagger.sim.set_condition(condition)
    bagger.world.run(50)
    assert bagger.outputs() == OFF
    assert bagger.ask("start", status=409)["code"] in ("not-valid", "in-use")


def test_a_bag_that_is_taken_off_in_a_pause_ends_the_fill(filling):
    bagger = filling()
    bagger.ask("pause")
    bagger.weigh(0)
    bagger.ask("resume", status=409)
    assert bagger.finish()["stopped_by"] == "falling"


def test_a_restart_is_recorded_with_no_weight(filling):
    bagger = filling()
    for _ in range(2):
        bagger.world.reboot()
        bagger.wake()
        assert bagger.outputs() == OFF
    assert bagger.get()["last"] == {"net": None, "verdict": "stopped", "stopped_by": "restart"}
    assert [(it["stopped_by"], it["net"]) for it in bagger.records()] == [("restart", 0)]


def break_write(monkeypatch, number, error, lasting):
    """From that write or removal on."""
    done = []

    def counted(action):
        def run(*arguments):
            done.append(action)
            if len(done) == number or lasting and len(done) > number:
                raise error
            return action(*arguments)

        return run

    monkeypatch.setattr(storage, "replace_file", counted(storage.replace_file))
    monkeypatch.setattr(os, "remove", counted(os.remove))
    monkeypatch.setattr(fills, "_write", counted(fills._write))
    monkeypatch.setattr(log.Log, "_write", counted(log.Log._write))
    return done


@pytest.mark.parametrize("is_power_cut", [False, True])
@pytest.mark.parametrize("number", range(1, 6))
def test_a_fill_is_logged_and_counted_once_whichever_write_fails(
    filling, monkeypatch, number, is_power_cut
):
    bagger = filling()
    with monkeypatch.context() as patch:
        done = break_write(patch, number, OSError(28), is_power_cut)
        bagger.weigh(25, 3000)
        assert len(done) >= number
        assert bagger.ask("start", status=507)["code"] == "storage"
    if is_power_cut:
        bagger.world.reboot()
        bagger.wake()
    bagger.world.run(6000)
    verdict = "stopped" if is_power_cut and number <= 3 else "ok"
    assert [each["verdict"] for each in bagger.records()] == [verdict]
    figures = bagger.get()["statistics"]
    assert (figures["count"], figures["stopped"]) == (verdict == "ok", verdict != "ok")
    assert bagger.fill_by_hand(25)["verdict"] == "ok"


def test_no_feed_opens_if_the_fill_could_not_be_noted(make, monkeypatch):
    bagger = make()
    break_write(monkeypatch, 1, OSError(28), True)
    assert "could not be saved" in bagger.ask("start", status=409)["message"]
    assert bagger.outputs() == OFF


def test_details_that_a_power_cut_left_behind_fit_no_other_weighing(filling, monkeypatch):
    bagger = filling()
    with monkeypatch.context() as patch:
        break_write(patch, 3, OSError(28), False)
        bagger.weigh(25, 3000)
    assert "verdict" not in bagger.world.post("/api/scales/1/record").json


@pytest.mark.parametrize(
    "method, path",
    [("POST", f"/api/scales/1/{it}") for it in ("zero", "tare", "clear-tare", "calibration/start")]
    + [("POST", "/api/scales/3/zero"), ("PUT", "/api/config"), ("POST", "/api/restore/parts")]
    + [("PUT", "/api/modules/m/parameters"), ("POST", "/api/scan"), ("PUT", URL)],
)
def test_changes_are_refused_by_its_name(filling, method, path):
    bagger = filling(more={"scales": [scale(1, "m"), {"id": 3, "name": "All", "sum": [1]}]})
    error = bagger.world.request(method, path, {"lot": "A"} if path == URL else None).json["error"]
    assert error["code"] == "in-use" and '"Bagger"' in error["message"]
    assert '"Bagger"' in bagger.world.get("/api/status")["busy"]
    bagger.ask("stop")
    bagger.finish()
    assert b"in-use" not in bagger.world.request(method, path).body


def test_a_plc_starts_reads_and_stops(make):
    rtu = {"port": PLC, "address": 1, "baud": 115200, "format": "8N1"}
    bagger = make(more={"modbus": {"rtu": rtu}}, recipes=[{"name": "Bran", "target": 10}])
    world = bagger.world

    def command(sequence, code, filler=1):
        world.plc(struct.pack(">BHHB3H", 16, 700, 3, 6, sequence, code, filler))
        world.run(400)
        return world.registers(706, 1)[0]

    done = command(1, 101)
    bagger.weigh(3)
    assert world.registers(900, 6) == [2, 0b1011, 0, 3000, 0, 10000]
    assert world.plc(struct.pack(">BHH", 2, 3104, 8)) == bytes([2, 1, 0b1011])
    assert (command(2, 2), command(3, 20), command(4, 20, 2), command(5, 102)) == (22, 22, 11, 12)
    assert command(6, 21) == done
    bagger.finish()
    assert world.registers(900, 12) == [0, 0x820, 0x8000, 0, 0x8000, 0, 0, 3000, 4, 1, 1, 0]
    assert command(7, 20) == 23
    bagger.weigh(0)
    assert command(8, 20) == done and bagger.outputs() != OFF
    world.reboot()
    bagger.wake()
    command(8, 20)  # as a PLC repeats itself
    assert bagger.outputs() == OFF


def restart_with(bagger, **changes):
    config = json.loads(bagger.world.config_path.read_text()) | changes
    bagger.world.config_path.write_text(json.dumps(config))
    bagger.world.reboot()
    bagger.wake()


def test_the_log_keeps_a_fills_details_when_the_filler_is_gone(make):
    bagger = make(recipes=[{"name": "=Bran", "target": 10}])
    bagger.fill_by_hand(10, {"recipe": "=Bran", "lot": 'L "7", 麸'})
    bagger.world.post("/api/scales/1/record")
    restart_with(bagger, fillers=[], weighings={})
    fill, plain = bagger.records()
    assert (fill["target"], fill["recipe"], fill["lot"]) == (10, "=Bran", 'L "7", 麸')
    assert "verdict" not in plain
    rows = bagger.world.request("GET", "/api/weighings.csv").body.decode().splitlines()
    assert rows[0].endswith(",void,filler,target,verdict,stopped_by,recipe,lot")
    assert rows[1].endswith(',1,10.000,"ok","","\'=Bran","L ""7"", 麸"')
    assert rows[2].endswith('0,,,"","","",""')


def test_another_in_flight_or_target_begins_the_learning_anew(make):
    bagger = make()
    bagger.fill_by_hand(25.1)
    restart_with(bagger, **site(name="Renamed"))
    assert bagger.get()["in_flight"] == D("0.05")
    restart_with(bagger, **site(in_flight=0.2))
    assert (bagger.get()["in_flight"], bagger.get()["statistics"]["count"]) == (D("0.2"), 1)


def test_a_new_unit_converts_the_recipes_too(make):
    total = {"id": 2, "name": "All", "sum": [1], "unit": "kg"}
    recipes = [{"name": "Bran", "target": 10}]
    bagger = make(more={"scales": [scale(1, "m"), total]}, scale=2, recipes=recipes)
    restart_with(bagger, scales=[scale(1, "m"), total | {"unit": "t"}])
    assert bagger.get()["target"] == D("0.025")
    assert bagger.world.request("PUT", URL, {"recipe": "Bran"}).json["target"] == D("0.01")


def test_it_does_not_start_on_a_scale_that_took_over_its_id(make):
    total = {"id": 2, "name": "All", "sum": [1], "unit": "kg"}
    bagger = make(more={"scales": [scale(1, "m"), total]}, scale=2)
    swapped = [scale(1, "m") | {"id": 2}, total | {"id": 1, "sum": [2]}]
    restart_with(bagger, scales=swapped)
    assert bagger.ask("start", status=428)["code"] == "confirmation-needed"
    bagger.world.request("PUT", URL, {"confirm": True})
    assert bagger.ask("start")["coarse"]


def test_a_lost_choice_of_recipe_is_not_guessed(make):
    bagger = make(recipes=[{"name": "Bran", "target": 10}])
    bagger.world.request("PUT", URL, {"recipe": "Bran"})
    (bagger.world.folder / "data/filler-1.json").write_text('{"version": 1, "sc')
    restart_with(bagger)
    assert bagger.ask("start", status=422)["code"] == "no-such-recipe"
    assert bagger.ask("start", {"recipe": "Bran"})["target"] == 10
