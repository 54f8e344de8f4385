"""What changes the meaning of a module's counts leaves the true weight, or none."""

import pytest

from seams.bench import CONFIRMED, channel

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
