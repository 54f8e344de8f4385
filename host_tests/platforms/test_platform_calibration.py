from operator import mul

import pytest

from support.deck import HALFWAY, PATH, PLATFORM, shares

PLACES = ((0, 0), (1, 0), (0, 1), (1, 1), (0.5, 0.5), (0.1, 0.8))


def assert_true_everywhere(deck, weight=600):
    for place in PLACES:
        deck.put(weight, *place, ms=250)
        assert deck.gross() == weight


def test_corners_make_every_place_true_and_no_module_is_written_to(deck):
    deck.world.line.transcript = []
    state = deck.adjust_corners()
    assert (state["step"], state["reading"]) == ("verify", 200)
    sums = [sum(map(mul, shares(*place), deck.gains)) for place in HALFWAY]
    before = [float(cell["before"]) for cell in state["cells"]]
    assert before == pytest.approx([200 * each - 200 for each in sums], abs=0.07)
    assert [cell["after"] for cell in state["cells"]] == [0] * 4
    assert not any(cell["odd"] for cell in state["cells"])
    assert deck.step("finish")["state"] == "done"
    assert_true_everywhere(deck)
    assert {data[1] for _, way, data in deck.world.line.transcript if way == "out"} == {3}


def test_nothing_changes_until_finish_and_the_one_before_can_be_put_back(deck):
    deck.put(200, *HALFWAY[3])
    before = deck.gross()
    assert deck.refusal("undo")["code"] == "nothing-before"
    deck.adjust_corners()
    assert deck.gross() == before != 200
    assert deck.world.request("DELETE", PATH).json["state"] == "cancelled"
    assert deck.gross() == before
    deck.calibrate().put(200, *HALFWAY[3])
    deck.world.reboot()
    deck.world.run(ms=600)
    assert deck.gross() == 200
    assert deck.step("undo")["calibrated"] is False
    assert deck.gross() == before
    deck.step("undo")
    assert deck.gross() == 200


def test_a_tank_takes_one_weight_and_keeps_adjusted_corners(deck):
    deck.calibrate_as_tank().put(555)
    assert deck.gross() == 555
    deck.calibrate()
    deck.gains = [gain * 102 / 100 for gain in deck.gains]
    assert_true_everywhere(deck.calibrate_as_tank(), 300)


def test_a_single_member_with_raw_counts(make_deck):
    deck = make_deck({"gains": [37], "decimals": 0}, cells=1)
    assert deck.read()["quality"] == "overload"
    deck.step()
    deck.step("zero")
    deck.bear([200])
    deck.step("span", weight="200 000 g")
    deck.step("finish")
    deck.bear([432.2])
    assert deck.gross() == 432.2


@pytest.mark.parametrize("zero", [{"content": 250}, {"keep_zero": True}])
def test_a_silo_that_cannot_be_emptied(deck, zero):
    deck.calibrate_as_tank()
    deck.gains = [gain * 104 / 100 for gain in deck.gains]
    deck.put(250)
    deck.step()
    deck.step("zero", **zero)
    deck.put(400)
    assert deck.step("span", weight=150)["reading"] == 400
    deck.step("finish")
    for weight in (400, 0, 590):
        deck.put(weight, ms=250)
        assert deck.gross() == weight


def test_a_new_zero_alone(deck):
    deck.begin()
    assert deck.refusal("finish")["code"] == "wrong-step"
    deck.world.request("DELETE", PATH)
    deck.calibrate().dead[2] += 5000
    deck.begin()
    deck.step("finish")
    assert_true_everywhere(deck)


def test_steps_out_of_order_and_bad_values(deck):
    assert deck.refusal("zero")["code"] == "not-calibrating"
    assert deck.refusal("", member=7)["message"] == "member: use one of 1, 2, 3, 4"
    deck.step(confirm=True)
    assert deck.refusal("")["code"] == deck.refusal("undo")["code"] == "busy"
    assert (
        deck.refusal("span", weight=200)["code"] == deck.refusal("finish")["code"] == "wrong-step"
    )
    deck.step("zero")
    for body in ({}, {"weight": "x"}, {"weight": -200}, {"weight": 601}, {"weight": [1]}):
        assert deck.refusal("span", **body)["code"] == "bad-value"
    assert deck.refusal("corner", weight=200)["code"] == "bad-value"
    assert deck.refusal("zero", weight=200)["code"] == "bad-value"
    assert deck.refusal("span", weight=200)["code"] == "no-load"
    deck.put(200, *HALFWAY[0])
    assert deck.step("corner", member=1, weight=200)["next_member"] == 2
    assert "over scale 2" in deck.refusal("finish", confirm=True)["message"]
    deck.world.gateway._uptime_s += 4 * 3600 + 1
    assert deck.world.get(PATH)["state"] == "timed-out"


def test_a_light_weight_is_refused(deck, make_deck):
    deck.begin()
    deck.put(20, *HALFWAY[0])
    assert deck.refusal("corner", member=1, weight=20)["code"] == "too-light"
    coarse = make_deck({"decimals": 0})
    coarse.begin()
    coarse.put(300, *HALFWAY[0])
    assert coarse.refusal("corner", member=1, weight=300)["code"] == "too-light"


def test_a_weight_that_was_not_moved_is_refused_at_once(deck):
    deck.begin()
    deck.put(200, *HALFWAY[0])
    deck.step("corner", member=1, weight=200)
    error = deck.refusal("corner", member=2, weight=200)
    assert (error["code"], error["member"]) == ("too-alike", 2)


def test_placements_near_the_centre_are_refused(deck):
    deck.begin()
    for member, place in enumerate(((0.39, 0.39), (0.61, 0.39), (0.39, 0.61)), 1):
        deck.put(200, *place)
        deck.step("corner", member=member, weight=200)
    deck.put(200, 0.61, 0.61)
    assert deck.refusal("corner", member=4, weight=200)["code"] == "too-alike"
    assert deck.refusal("finish")["code"] == "wrong-step"


@pytest.mark.parametrize(("gain", "code"), [(0, "no-response"), (-1, "wrong-direction")])
@pytest.mark.parametrize("step", [{}, {"member": 3}])
def test_a_bad_cell_is_named(make_deck, gain, code, step):
    deck = make_deck({"gains": [1, 1, gain, 1]})
    deck.begin()
    deck.put(200, *HALFWAY[2])
    error = deck.refusal("corner" if step else "span", weight=200, **step)
    assert (error["code"], error["member"]) == (code, 3)
    assert "scale 3 (Scale 3)" in error["message"]


def test_a_cell_far_from_the_others_is_named(make_deck):
    deck = make_deck({"gains": [1, "0.9", 1, "0.6"]})
    cells = deck.adjust_corners()["cells"]
    assert [(round(cell["deviation"]), cell["odd"]) for cell in cells] == [
        (0, False),
        (-10, True),
        (0, False),
        (-40, True),
    ]
    error = deck.refusal("finish")
    assert (error["code"], error["member"]) == ("far-apart", 4)
    deck.step("finish", confirm=True)
    assert_true_everywhere(deck, 300)


def test_a_moving_load_or_a_silent_module_is_refused(deck):
    deck.begin()
    for step in range(100):
        deck.world.later(100 * step, lambda step=step: deck.put(200 + step / 10, ms=0))
    assert deck.refusal("span", weight=200)["code"] == "not-stable"
    deck.world.line.modules.clear()
    assert deck.refusal("span", weight=200)["code"] == "not-valid"


def test_a_replaced_module_is_calibrated_alone(deck):
    deck.calibrate()
    others = deck.world.get(PATH + "/stored")["cells"][:3]
    deck.rack.set_decimals(1, 4)
    deck.gains[3], deck.dead[3] = deck.gains[3] * 11 / 100, 77
    deck.put(0)
    deck.world.reboot()
    deck.world.run(ms=600)
    found = deck.read()
    assert (found["quality"], found["net"]) == ("fault", None)
    assert found["reason"].startswith("scale 4 has changed")
    assert [cell["changed"] for cell in deck.world.get(PATH)["cells"]] == [False] * 3 + [True]
    deck.step(member=2)
    assert deck.refusal("zero")["member"] == 4
    deck.world.request("DELETE", PATH)
    assert deck.begin(member=4)["next_member"] == 4
    deck.put(200, 0.9, 0.9)
    deck.step("corner", member=4, weight=200)
    deck.step("finish")
    assert_true_everywhere(deck, 200)
    assert deck.world.get(PATH + "/stored")["cells"][:3] == others
    deck.step("undo")
    assert deck.read()["quality"] == "fault"


def test_a_calibration_drops_the_tares_above_it(make_deck):
    deck = make_deck(more_scales=[{"id": 21, "sum": [PLATFORM]}])
    for scale_id in (PLATFORM, 21):
        assert deck.world.post(f"/api/scales/{scale_id}/preset-tare", {"tare": 5}).status == 200
    deck.calibrate().put(100)
    assert deck.world.get("/api/scales/21")["net"] == 100


def calibrate_module(deck, member):
    path = f"/api/scales/{member}/calibration"
    deck.put(0)
    assert deck.world.post(path, {"confirm": True}).status == 200
    assert deck.world.post(path + "/zero").status == 200
    deck.put(400)
    assert deck.world.post(path + "/span", {"weight": 108}).status == 200
    assert deck.world.post(path + "/finish").status == 200
    deck.world.run(ms=500)


def test_a_members_own_calibration_leaves_doubt_until_that_cell_is_calibrated(deck):
    older = deck.calibrate().world.get(PATH + "/stored")
    calibrate_module(deck, 2)
    assert deck.world.get("/api/scales/2")["quality"] == "ok"
    deck.world.reboot()
    deck.put(0)
    assert deck.read()["quality"] == "fault"
    deck.step(member=1)
    assert deck.refusal("zero")["member"] == 2
    deck.world.request("DELETE", PATH)
    assert deck.world.request("PUT", PATH + "/stored", older).status == 200
    assert deck.read()["quality"] == "fault"
    deck.begin(member=2)
    deck.put(200, 0.9, 0.1)
    deck.step("corner", member=2, weight=200)
    deck.step("finish")
    assert_true_everywhere(deck, 200)


def test_a_members_calibration_voids_the_readings_so_far(deck):
    deck.adjust_corners()
    calibrate_module(deck, 2)
    assert deck.refusal("finish")["code"] == "wrong-step"
    assert deck.world.get(PATH)["step"] == "zero"
