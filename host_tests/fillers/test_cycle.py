"""The steps of a fill, and what it learns."""

from decimal import Decimal as D

import pytest

from support.bagger import PHYSICS, URL

OFF, BOTH, FINE = (False, False, False), (True, True, False), (False, True, False)


def test_coarse_then_fine_then_an_early_cut_off(make):
    bagger = make(in_flight=0.3)
    bagger.weigh(0.2)  # the bag
    assert bagger.outputs() == OFF and bagger.get()["state"] == "idle"
    started = bagger.ask("start")
    assert (started["state"], started["coarse"], started["net"]) == ("coarse", True, 0)
    for gross, outputs in ((21.199, BOTH), (21.2, FINE), (24.899, FINE), (24.9, OFF)):
        bagger.weigh(gross)
        assert bagger.outputs() == outputs
    bagger.weigh(25.23, 3000, stable=False)
    assert bagger.get()["state"] == "settling"
    bagger.weigh(25.23)
    assert bagger.finish() == {"net": D("25.03"), "verdict": "ok", "stopped_by": None}
    assert bagger.world.get("/api/scales/1")["tare"] == 0


def test_no_weight_opens_a_feed(make):
    bagger = make()
    bagger.fill_by_hand(25)
    for kg in (25, 0, 0.2, 10, 0):
        bagger.weigh(kg, 2000)
        assert bagger.outputs() == OFF
    assert len(bagger.records()) == 1


@pytest.mark.parametrize("kg", [2.501, -2.501])
def test_a_scale_that_is_not_empty_is_refused(make, kg):
    bagger = make()
    bagger.weigh(kg)
    assert bagger.ask("start", status=409)["code"] == "not-empty"


def test_it_waits_for_rest_and_then_looks_again(make):
    bagger = make()
    bagger.weigh(0, stable=False)
    assert bagger.ask("start")["state"] == "taring"
    bagger.weigh(5)
    assert (bagger.get()["problem"], bagger.outputs()) == ("the scale is not empty", OFF)
    bagger.weigh(0, stable=False)
    bagger.ask("start")
    bagger.weigh(0, 11_000, stable=False)
    bagger.weigh(0)
    assert (bagger.get()["stopped_by"], bagger.outputs(), bagger.records()) == (
        "not-stable",
        OFF,
        [],
    )


def test_the_impact_is_not_compared(make):
    bagger = make()
    bagger.ask("start")
    bagger.weigh(22, 100)
    bagger.weigh(2)
    assert bagger.outputs() == BOTH


@pytest.mark.parametrize(
    "kg, verdict", [(24.9, "ok"), (25.1, "ok"), (25.101, "over"), (24.899, "under")]
)
def test_the_verdict(make, kg, verdict):
    assert make(jogs=0).fill_by_hand(kg)["verdict"] == verdict


def test_an_underweight_fill_is_jogged(make):
    bagger = make(PHYSICS, in_flight=0.6, learn_every=0)
    bagger.ask("start")
    last = bagger.finish()
    assert last["verdict"] == "ok" and abs(bagger.hopper.load_kg - float(last["net"])) < 0.005
    assert bagger.world.gateway.features["fillers"].fillers[0].cycle.jogs > 1


def test_a_feed_that_an_impact_has_ended_opens_again(make):
    bagger = make()
    bagger.ask("start")
    bagger.weigh(22, 1000)
    bagger.weigh(25, 100)
    bagger.weigh(23, 3000)
    assert bagger.outputs() == FINE


def test_learning_follows_the_worked_example_of_the_trade(make):
    rule = {"learn_every": 4, "learn_limit": 0.1, "tolerance": 0.2}
    bagger = make(target=20, fine_from=17, in_flight=0.5, **rule)
    for errors, in_flight in (((50, 40, 70, 80), "0.53"), ((20, 0, 10, 110, 10), "0.535")):
        for error in errors:
            bagger.world.reboot()
            bagger.wake()
            bagger.fill_by_hand(20 + D(error) / 1000)
        assert bagger.get()["in_flight"] == D(in_flight)


def test_a_series_with_discharge_learns_the_hopper(make):
    bagger = make(PHYSICS, discharge=True, tolerance=0.4)
    bagger.ask("start", {"count": 9})
    bagger.finish(200_000)
    nets = [each["net"] for each in bagger.records()]
    assert len(nets) == 9 and nets[0] > D("25.2") and abs(sum(nets[-3:]) / 3 - 25) < D("0.03")
    assert bagger.hopper.load_kg == 0 and bagger.outputs() == OFF


def test_a_series_halts_at_a_fill_out_of_tolerance(make):
    bagger = make(PHYSICS, discharge=True)
    bagger.ask("start", {"count": 3})
    assert bagger.finish()["verdict"] == "over"
    assert bagger.hopper.load_kg > 25 and bagger.get()["left"] == 2
    bagger.ask("discharge")
    bagger.finish()
    assert bagger.hopper.load_kg == 0 and len(bagger.records()) == 1


def test_without_a_discharge_each_bag_of_a_series_needs_its_start(make):
    bagger = make()
    bagger.fill_by_hand(25, {"count": 2, "lot": "A"})
    bagger.weigh(0, 3000)
    assert (bagger.get()["left"], bagger.outputs()) == (1, OFF)
    for _ in range(2):
        bagger.fill_by_hand(25)
    assert [each["lot"] for each in bagger.records()] == ["A", "A", None]


def test_dosing_out(make):
    bagger = make(direction="out", target=5, fine_from=4)
    bagger.weigh(4.9)
    assert bagger.ask("start", status=409)["code"] == "too-little"
    bagger.weigh(12)
    bagger.ask("start", {"count": 3})
    for kg, outputs in ((8.001, BOTH), (8, FINE), (7, OFF)):
        bagger.weigh(kg)
        assert bagger.outputs() == outputs
    bagger.weigh(7, 1500)
    assert bagger.outputs() == BOTH
    bagger.weigh(1.98)
    assert bagger.finish()["net"] == D("5.02")
    assert [(it["gross"], it["net"]) for it in bagger.records()] == [(12, 5), (7, D("5.02"))]
    assert bagger.get()["problem"] == "the scale holds less than the target"


def test_a_pause_is_no_bag_and_no_time(make):
    bagger = make(limit_ms=5000)
    bagger.ask("start")
    bagger.weigh(22.6)
    bagger.ask("pause")
    bagger.weigh(22.6, 20_000)
    assert (bagger.get()["state"], bagger.outputs(), bagger.records()) == ("paused", OFF, [])
    bagger.ask("resume")
    bagger.weigh(23)
    assert bagger.outputs() == FINE
    bagger.weigh(25.05)
    assert bagger.finish()["verdict"] == "ok" and bagger.get()["in_flight"] == 0


@pytest.mark.parametrize(
    "paused_at, landed, outputs", [(20, 20.9, BOTH), (20, 22, FINE), (20, 26, OFF), (24, 24.9, OFF)]
)
def test_resume_goes_by_what_has_landed(make, paused_at, landed, outputs):
    bagger = make()
    bagger.ask("start")
    bagger.weigh(paused_at)
    bagger.ask("pause")
    bagger.weigh(landed)
    bagger.ask("resume")
    assert bagger.outputs() == outputs


@pytest.mark.parametrize("landed, logged", [(9.9, "9.9"), (0, "6.8")])
def test_a_stopped_fill_is_weighed_once_it_has_landed(make, landed, logged):
    bagger = make()
    bagger.ask("start")
    bagger.weigh(6.8)
    bagger.ask("stop")
    bagger.weigh(8, 2000, stable=False)
    bagger.weigh(landed)
    assert bagger.finish() == {"net": D(logged), "verdict": "stopped", "stopped_by": "stop"}


def test_a_bag_is_not_recorded_by_hand_as_well(make):
    bagger = make()
    bagger.ask("start")
    bagger.weigh(2)
    bagger.ask("pause")
    assert bagger.world.post("/api/scales/1/record").json["error"]["code"] == "in-use"


def test_a_recipe_has_its_own_values_and_learns_alone(make):
    bagger = make(recipes=[{"name": "Bran", "target": 10}])
    assert bagger.world.request("PUT", URL, {"recipe": "Bran"}).json["fine_from"] == 8
    bagger.world.reboot()
    bagger.wake()
    assert bagger.fill_by_hand(10.08)["verdict"] == "ok"
    assert bagger.get()["in_flight"] == D("0.04")
    assert bagger.world.request("PUT", URL, {"recipe": None}).json["in_flight"] == 0
    assert bagger.ask("start", {"recipe": "Oats"}, 422)["code"] == "no-such-recipe"


@pytest.mark.parametrize("body", [{"count": 0}, {"count": "2"}, {"lot": "x" * 25}, {"target": 1}])
def test_bad_wishes_start_nothing(make, body):
    bagger = make()
    assert bagger.ask("start", body, 422)["message"].startswith(next(iter(body)))
    assert bagger.get()["state"] == "idle"


def test_statistics_and_their_reset(make):
    bagger = make(learn_every=0)
    for kg in (24.95, 25, 25.08):
        bagger.fill_by_hand(kg)
    bagger.weigh(0)
    bagger.ask("start")
    bagger.ask("stop")
    bagger.finish()
    bagger.world.reboot()
    bagger.wake()
    assert bagger.get()["statistics"] == {
        "count": 3,
        "stopped": 1,
        "total": D("75.03"),
        "mean": D("25.01"),
        "standard_deviation": D("0.0656"),
    }
    assert bagger.ask("reset")["statistics"]["count"] == 0


def test_the_plot_holds_the_whole_fill(make):
    bagger = make(PHYSICS, in_flight=0.25)
    bagger.ask("start")
    last = bagger.finish()
    plot = bagger.world.get(URL + "/history")["plot"]
    assert plot["cut_off"] == D("24.75") and 3000 < plot["coarse_ms"] < plot["cut_off_ms"]
    assert plot["nets"][0] < D("0.01") and abs(plot["nets"][-1] - last["net"]) < D("0.01")
    assert abs(plot["nets"][plot["coarse_ms"] // plot["step_ms"]] - 20) < 1.5
