"""Whatever is stored or configured about a scale follows it through a save."""

import pytest
from pytest import approx

from seams.bench import CONFIRMED, channel, platform

CELLS = [channel(number) for number in range(1, 5)]
READS = {1: 90, 2: 90, 3: 110, 4: 110}
MAY_FILL = {"id": 1, "name": "May fill", "source": "gross", "on_at": 450, "off_at": 480}


def kg(weight):
    return approx(weight, abs=0.3)


def rename_module(config, scales):
    config["modules"][0]["name"] = "cabinet"
    for entry in scales.values():
        if "module" in entry:
            entry["module"] = "cabinet"


@pytest.fixture
def decks(make_bench):
    scales = [*CELLS, platform(9, [1, 2]), platform(10, [3, 4])]
    bench = make_bench(scales, reads=READS, setpoints=[{**MAY_FILL, "scale": 9}])
    bench.calibrate_platform(9, [1, 2])
    bench.calibrate_platform(10, [3, 4])
    bench.put({1: 245, 2: 245, 3: 50, 4: 50})
    return bench


def test_two_platforms_that_move_up_by_one_keep_their_calibrations(decks):
    def change(config, scales):
        scales[9]["id"], scales[10]["id"], config["setpoints"][0]["scale"] = 10, 11, 10

    decks.save(change)
    assert (decks.reading(10), decks.reading(11)) == (kg(490), kg(100))
    assert decks.setpoint()["valid"] and not decks.setpoint()["on"]


def test_checking_one_of_two_swapped_platforms_leaves_both_calibrations(decks):
    def swap(config, scales):
        scales[9]["id"], scales[10]["id"] = 10, 9

    decks.save(swap)
    decks.do("POST", "scales/9/check", CONFIRMED)
    decks.cut_power()
    assert (decks.reading(10), decks.reading(9)) == (kg(490), kg(100))


def test_a_platform_with_a_new_id_on_a_renamed_module_weighs_as_before(decks):
    decks.save(lambda config, scales: (rename_module(config, scales), scales[10].update(id=12)))
    assert decks.reading(12) == kg(100)


def test_a_platform_whose_cell_has_a_new_id_weighs_as_before(decks):
    decks.save(lambda config, scales: (scales[3].update(id=7), scales[10].update(sum=[4, 7])))
    assert decks.reading(10) == kg(100)


@pytest.mark.parametrize("entry", [platform(9, [1, 2]), {"id": 9, "name": "Both", "sum": [1, 2]}])
def test_a_sum_or_platform_in_doubt_is_so_under_a_new_id(make_bench, entry):
    bench = make_bench([*CELLS, entry])
    bench.do("DELETE", "scales/9/check")
    bench.save(lambda config, scales: scales[9].update(id=12))
    assert bench.reading(12, "quality") == "fault"


@pytest.mark.parametrize("is_cancelled", [True, False])
def test_a_half_calibrated_channel_serves_no_weight_under_a_new_id(make_bench, is_cancelled):
    bench = make_bench([channel(1)], "gm7701")
    assert bench.step(1, "", 0, CONFIRMED) and bench.step(1, "zero", 30)
    if is_cancelled:
        bench.do("DELETE", "scales/1/calibration")
    bench.save(lambda config, scales: (rename_module(config, scales), scales[1].update(id=5)))
    assert bench.reading(5) is None


@pytest.mark.parametrize(
    "change, scale_id", [(rename_module, 1), (lambda config, scales: scales[1].update(id=7), 7)]
)
def test_a_tare_stays(make_bench, change, scale_id):
    bench = make_bench(CELLS)
    bench.put({1: 200})
    bench.do("POST", "scales/1/tare")
    bench.save(change)
    assert bench.reading(scale_id, "net") == 0


def test_a_cleared_tare_does_not_return_with_the_old_id(make_bench):
    bench = make_bench(CELLS)
    bench.put({1: 200})
    bench.do("POST", "scales/1/tare")
    bench.save(lambda config, scales: scales[1].update(id=7))
    bench.do("POST", "scales/7/clear-tare")
    bench.save(lambda config, scales: scales[7].update(id=1))
    assert bench.reading(1, "net") == 200


@pytest.mark.parametrize("is_from_page", [True, False])
def test_a_scale_on_a_freed_id_starts_clean(make_bench, is_from_page):
    scales = [*CELLS, platform(5, [1, 2], name="Silo", record={})]
    bench = make_bench(scales, reads={1: 90, 2: 90}, setpoints=[{**MAY_FILL, "scale": 5}])
    bench.calibrate_platform(5, [1, 2])
    bench.put({1: 100, 2: 100, 3: 20, 4: 20})
    bench.do("POST", "scales/5/record")
    config = bench.board.get("config?uids=1" if is_from_page else "config")
    fresh = {"_uid": 0} if is_from_page else {}
    config["scales"][-1] = platform(5, [3, 4], name="Hopper", record={}, **fresh)
    bench.do("PUT", "config", config)
    bench.wait(5)
    assert bench.reading(5) in ((40,) if is_from_page else (40, None))
    assert not (bench.setpoint()["on"] or bench.setpoint()["valid"])
    assert [each["name"] for each in bench.board.get("weighings")["weighings"]] == ["Silo"]
    assert not bench.board.get("weighings?scale=5")["weighings"]


def test_weights_are_converted_with_their_unit_or_the_save_is_refused(decks):
    decks.tries("PUT", "config", decks.edited(lambda config, scales: scales[9].update(unit="t")))
    decks.wait(5)
    kg_a_unit = {"kg": 1, "t": 1000}[decks.reading(9, "unit")]
    assert decks.reading(9, "capacity") * kg_a_unit == approx(600)
    assert decks.setpoint()["off_at"] * kg_a_unit == approx(480)
    assert not decks.setpoint()["on"]


def test_a_set_point_cannot_be_changed_between_a_save_and_its_restart(make_bench):
    bench = make_bench(CELLS, setpoints=[{"id": 1, "scale": 1, "on_at": 100, "off_at": 90}])
    raised = bench.edited(lambda config, _: config["setpoints"][0].update(on_at=200, off_at=190))
    bench.do("PUT", "config", raised)
    assert not bench.tries("PUT", "setpoints/1", {"on_at": 110})
    bench.wait(5)
    assert (bench.setpoint()["on_at"], bench.setpoint()["off_at"]) == (200, 190)


def test_a_long_time_out_spares_the_live_module_or_is_warned_of(make_bench):
    def add_silent_module(config, scales):
        entry = {**config["modules"][0], "name": "silent", "address": 2, "timeout_ms": 3000}
        config["modules"].append(entry)
        config["scales"].append(channel(9, module="silent"))

    bench = make_bench(CELLS)
    warnings = bench.do("POST", "config/check", bench.edited(add_silent_module))["warnings"]
    bench.save(add_silent_module)
    looks = [bench.wait(0.25) or bench.reading(1, "quality") for _ in range(80)]
    assert set(looks) == {"ok"} or any("timeout_ms" in each for each in warnings)


def calibrate_cell(bench):
    assert bench.step(1, "", 0, CONFIRMED) and bench.step(1, "zero", 0)
    assert bench.step(1, "span", 20, {"weight": 20}) and bench.step(1, "finish", 20)


def change_decimals(bench):
    bench.do("POST", "modules/rack/parameters", {"values": {"decimals": 1}, **CONFIRMED})
    bench.do("POST", "scales/1/check", CONFIRMED)


def come_back_at_zero(bench):
    bench.module.power_off()
    bench.put({3: 0})
    bench.wait(5)
    bench.module.power_on(bench.board.clock.now_us)
    bench.wait(10)


@pytest.mark.parametrize(
    "doubt, scale_id", [(calibrate_cell, 9), (change_decimals, 9), (come_back_at_zero, 3)]
)
def test_a_second_doubt_names_a_lost_tare_too_and_a_check_ends_both_for_good(
    make_bench, doubt, scale_id
):
    def rewire(config, scales):
        scales[3].update(channel=3, never_empty=True)
        scales[9]["sum"] = [1, 4]

    scales = [channel(number) for number in (1, 2, 4)]
    bench = make_bench([*scales, channel(3, channel=5), platform(9, [1, 2])])
    bench.put({1: 20, 3: 20, 5: 20})
    bench.do("POST", f"scales/{scale_id}/preset-tare", {"tare": 5})
    bench.save(rewire)
    lost = bench.reading(scale_id, "reason")
    assert lost.startswith("its tare was lost")
    doubt(bench)
    assert lost in bench.reading(scale_id, "reason") != lost
    bench.put({3: 20})
    bench.do("POST", f"scales/{scale_id}/check", CONFIRMED)
    bench.cut_power()
    assert (bench.reading(scale_id, "quality"), bench.reading(scale_id, "tare")) == ("ok", 0)
