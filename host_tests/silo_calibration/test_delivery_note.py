import random
from decimal import Decimal

import pytest

from support.deck import PATH


def test_the_true_error_is_within_the_one_that_it_states(make_silo):
    dice = random.Random(1)
    for _ in range(8):
        silo = make_silo(str(dice.uniform(0.88, 1.12)))
        held, amount = dice.randrange(500, 9000), dice.randrange(1000, 15_000)
        before = silo.hold(held)
        after = silo.hold(held + amount)
        silo.guide()
        figures = {"before": int(before), "amount": amount, "tolerance": 0}
        found = silo.take("delivery", **figures, **dice.choice(({}, {"after": int(after)})))
        silo.guide("finish")
        bound = found["accuracy"]["error_at_capacity"]
        assert bound < 500 and abs(silo.hold(30_000 - bound) - (30_000 - bound)) <= bound + 7
        assert silo.hold(0) == 0


def test_the_manuals_example_outlasts_a_restart_and_can_be_undone(make_silo):
    silo = make_silo()
    before = silo.hold(8000)
    assert silo.hold(20_000) == 20_800
    silo.guide()
    found = silo.take("delivery", before=int(before), amount="12 t")["accuracy"]
    assert found == {
        "error_percent": Decimal("0.62"),
        "tolerance_percent": Decimal("0.50"),
        "error_at_capacity": 184,
        "capacity": 30_000,
        "change_percent": Decimal("-3.85"),
        "keeps_zero": True,
    }
    assert (silo.gross(), silo.world.get(PATH)["reading"]) == (20_800, 20_000)
    silo.guide("finish")
    silo.world.reboot()
    assert silo.hold(5000) == 5000
    silo.guide("undo")
    assert silo.hold(5000) == 5200


def test_days_later_with_use_meanwhile_and_a_zero_that_was_wrong(make_silo):
    silo = make_silo(dead=300)
    before, after = silo.hold(5000), silo.hold(14_750)
    silo.hold(7000)
    silo.deck.rack.set_load(2120, 1, False)
    silo.guide()
    figures = {"before": int(before), "after": int(after), "amount": 10_000, "used": 250}
    assert not silo.take("delivery", **figures, content=5000)["accuracy"]["keeps_zero"]
    silo.guide("finish")
    assert [silo.hold(kg) for kg in (0, 25_000)] == [0, 25_000]


def test_a_zero_that_was_set_by_hand_is_kept(make_silo):
    silo = make_silo("1.15", dead=140)
    assert silo.world.post(f"{silo.base}/zero").status == 200
    silo.hold(10_000)
    silo.guide()
    silo.take("delivery", before=0, amount=10_000)
    silo.guide("finish")
    assert [silo.hold(kg) for kg in (0, 10_000)] == [0, 10_000]


@pytest.mark.parametrize(
    "figures, refusal",
    [
        ({"amount": None}, "bad-value amount: it is missing"),
        ({"amount": "a lot"}, "bad-value amount"),
        ({"amount": -5}, "bad-value amount"),
        ({"amount": 40_000}, "bad-value amount: it is more"),
        ({"used": 5000}, "bad-value used"),
        ({"tolerance": 50}, "bad-value tolerance"),
        ({"ammount": 1}, "bad-value ammount"),
        ({"before": 11_000}, "no-load"),
        ({"before": 10_000, "amount": 400}, "too-light"),
        ({"amount": 19_000}, "far-apart that changes each weight by 265%"),
    ],
)
def test_a_slip_changes_nothing(make_silo, figures, refusal):
    silo = make_silo()
    silo.hold(10_000)
    silo.guide()
    assert silo.take("delivery", **{"before": 5200, "amount": 5000} | figures).startswith(refusal)
    assert silo.world.post(f"{PATH}/finish").json["error"]["code"] == "wrong-step"


def test_it_needs_a_running_calibration_of_a_platform_that_is_not_in_doubt(make_silo):
    silo, figures = make_silo(), {"before": 0, "amount": 5000}
    silo.hold(5000)
    assert silo.take("delivery", **figures).startswith("not-calibrating")
    assert silo.world.post("/api/scales/1/silo-calibration/delivery", figures).status == 422
    silo.guide(member=2)
    assert silo.take("delivery", **figures).startswith("busy")
    silo.cancel()
    silo.world.request("DELETE", f"{silo.base}/check")
    silo.guide()
    assert silo.take("delivery", **figures).startswith("in-doubt")


def test_the_accuracy_goes_with_the_factors_that_it_was_true_of(make_silo):
    silo = make_silo()
    silo.hold(5000)
    silo.guide()
    path = f"{silo.base}/silo-calibration"
    assert silo.take("delivery", before=0, amount=5000) == silo.world.get(path)
    silo.hold(9000)
    silo.guide("span", weight=4000)
    assert silo.world.get(path)["accuracy"] is None


def test_a_note_that_has_been_used_is_caught_until_that_is_undone(make_silo):
    silo, note = make_silo(), {"before": 8320, "amount": 12_000}
    silo.hold(20_000)
    silo.guide()
    assert silo.take("delivery", **note) == silo.take("delivery", **note)
    silo.guide("finish")
    silo.guide()
    assert silo.take("delivery", before=8000, amount=12_100)["accuracy"]
    assert silo.take("delivery", **note).startswith("far-apart this note has been used")
    silo.cancel()
    silo.guide("undo")
    silo.guide()
    assert silo.take("delivery", **note)["accuracy"]
