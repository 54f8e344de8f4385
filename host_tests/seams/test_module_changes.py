"""What changes the meaning of a module's counts leaves the true weight, or none."""

import pytest

from seams.bench import CONFIRMED, channel
from weighgate import units

FAMILIES = ["sj101t", "mavin", "gm7701", "tr010"]


def set_parameter(bench, **values):
    bench.do("POST", "modules/rack/parameters", {"values": values, **CONFIRMED})
    bench.put({1: 20})


@pytest.mark.parametrize("model", FAMILIES)
def test_decimals_as_a_parameter_leave_doubt(make_bench, model):
    bench = make_bench([channel(1)], model)
    set_parameter(bench, decimals=1)
    assert bench.reading(1, "quality") == "fault"


def test_a_unit_as_a_parameter_leaves_doubt(make_bench):
    bench = make_bench([channel(1)], "tr010")
    set_parameter(bench, unit="t")
    assert bench.reading(1, "quality") == "fault"


@pytest.mark.parametrize("model", FAMILIES)
def test_a_restore_without_calibration_does_not_trust_other_decimals(make_bench, model):
    bench = make_bench([channel(1)], model)
    bench.back_up()
    set_parameter(bench, decimals=1)
    bench.restore("--keep-calibration")
    assert bench.reading(1) in (20, None)


@pytest.mark.parametrize("model", FAMILIES)
def test_a_restore_without_calibration_doubts_decimals_that_were_changed_by_hand(make_bench, model):
    bench = make_bench([channel(1)], model)
    bench.back_up()
    bench.module.set_decimals(1, 1)
    bench.wait(12)
    bench.restore("--keep-calibration")
    assert "decimals or unit" in bench.reading(1, "reason")


@pytest.mark.parametrize("model", FAMILIES)
def test_the_same_decimals_as_a_parameter_leave_no_doubt(make_bench, model):
    bench = make_bench([channel(1)], model)
    set_parameter(bench, decimals=2)
    assert bench.reading(1) == 20


@pytest.mark.parametrize("model", FAMILIES)
def test_a_span_that_was_discarded_is_not_served(make_bench, model):
    bench = make_bench([channel(1)], model)
    assert bench.step(1, "", 0, CONFIRMED) and bench.step(1, "zero", 0)
    assert bench.step(1, "span", 20, {"weight": 25}) and bench.step(1, "zero", 0)
    if not bench.step(1, "finish", 0):
        bench.do("DELETE", "scales/1/calibration")
    bench.put({1: 20})
    assert bench.reading(1) in (20, None)


@pytest.mark.parametrize("lost", range(4))
@pytest.mark.parametrize("protocol", ["gm-sp1", "modbus-rtu"])
def test_a_lost_zero_step_does_not_pass_on_a_scale_that_reads_zero(make_bench, protocol, lost):
    bench = make_bench([channel(1)], "gm7701", protocol)
    bench.put({1: 1})
    bench.do("POST", "scales/1/zero")
    hear, routine, others = bench.module.hear, set(), []

    def lose_one(frame, *line):
        if frame not in routine:
            others.append(frame)
            if len(others) == lost + 1:
                return None
        return hear(frame, *line)

    assert bench.step(1, "", 1, CONFIRMED)
    bench.module.hear = lambda frame, *line: routine.add(frame) or hear(frame, *line)
    bench.wait(12)
    bench.module.hear = lose_one
    is_zeroed = bench.step(1, "zero", 1)
    bench.module.hear = hear
    assert others
    if is_zeroed and bench.step(1, "span", 6, {"weight": 5}):
        bench.step(1, "finish", 6)
    bench.put({1: 9})
    assert bench.reading(1) in (8, None)


NO_UNIT = {"id": 1, "name": "Cell", "module": "rack"}
SUM = {"id": 9, "name": "Sum", "sum": [1]}
LIMITS = {
    "setpoints": {"id": 1, "on_at": 15, "off_at": 10},
    "alarms": {"id": 1, "below": 15},
    "fillers": {"id": 1, "target": 15},
}


def limit(section, scale_id):
    return {section: [LIMITS[section] | {"scale": scale_id}]}


def warnings(bench):
    said = bench.do("POST", "config/check", bench.board.get("config"))["warnings"]
    return [each for each in said if "unit" in each]


@pytest.mark.parametrize("scale_id", [1, 9])
@pytest.mark.parametrize("section", LIMITS)
def test_limits_with_no_unit_but_the_modules_own_keep_it_from_changing(
    make_bench, section, scale_id
):
    bench = make_bench([NO_UNIT, SUM], "tr010", **limit(section, scale_id))
    bench.put({1: 20})
    for path, key in (("modules/rack/parameters", "values"), ("scales/1/calibration", "settings")):
        status, answer = bench.board.request("POST", path, {key: {"unit": "t"}, **CONFIRMED})
        assert status == 422 and "give scale 1 a unit" in answer["error"]["message"]
    set_parameter(bench, unit="kg")
    assert (bench.reading(1), bench.reading(1, "unit")) == (20, "kg")
    assert ["give scale 1 a unit" in each for each in warnings(bench)] == [True]


@pytest.mark.parametrize(
    "model, scales, sections",
    [
        ("tr010", [NO_UNIT, SUM], {}),
        ("tr010", [channel(1), SUM], limit("setpoints", 9)),
        ("tr010", [NO_UNIT, SUM | {"unit": "kg"}], limit("setpoints", 9)),
        ("sj101t", [NO_UNIT], limit("setpoints", 1)),
    ],
)
def test_other_scales_need_no_unit(make_bench, model, scales, sections):
    bench = make_bench(scales, model, **sections)
    assert warnings(bench) == []
    if model == "tr010":
        set_parameter(bench, unit="t")


@pytest.mark.parametrize("scale_id", [1, 9])
def test_limits_keep_the_configured_unit_when_the_module_is_switched(make_bench, scale_id):
    sections = limit("setpoints", scale_id) | limit("alarms", scale_id)
    bench = make_bench([channel(1), SUM], "tr010", **sections)
    bench.module.set_unit(units.code("g"))
    bench.put({1: 20})
    assert (bench.reading(scale_id), bench.reading(scale_id, "unit")) == (20, "g")
    assert [bench.setpoint()[key] for key in ("valid", "on", "unit")] == [True, False, "kg"]
    assert bench.board.get("alarms")["alarms"][0]["unit"] == "kg"
