"""The rate of flow, among simulated modules on a fake clock."""

import json
import struct
from contextlib import ExitStack
from decimal import Decimal

import pytest

from support.variants import every_variant, one_scale
from support.world import World, module, scale
from weighgate.config import ConfigError, load
from weighgate_tools.live_view import table


class Site(World):
    def pour(self, counts_per_s, name="m"):
        """From now on, the module's load is exact at the moment of each request."""
        sim, began_us = self.sims[name], self.clock.now_us
        first = sim.cell().load

        def hear(*arguments):
            sim.set_load(first + counts_per_s * (self.clock.now_us - began_us) // 1_000_000)
            return type(sim).hear(sim, *arguments)

        sim.hear = hear

    def flow(self, scale_id=1):
        """The API and the PLC's registers must agree."""
        reading = self.get(f"/api/scales/{scale_id}")
        row = struct.pack(">6H", *self.registers(7000 + 6 * (scale_id - 1), 6))
        counts, as_float, valid, _, decimals = struct.unpack(">ifHBB", row)
        assert decimals == reading["flow_decimals"]
        if reading["flow"] is None:
            assert (counts, valid) == (-(2**31), 0) and as_float != as_float
        else:
            assert valid == 1 and Decimal(counts).scaleb(-decimals) == reading["flow"]
            assert as_float == pytest.approx(float(reading["flow"]))
        return reading["flow"]

    def flows_during(self, ms, scale_id=1):
        """Starts watching; the set fills while the world runs."""
        seen, meter = set(), self.site.scales.find(scale_id).flow
        for after_ms in range(0, ms, 10):
            self.later(after_ms, lambda: seen.add(meter.rate()))
        return seen


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def start_site(config=None, start_us=0, **flow):
            config = config or one_scale("gm7701", poll_ms=100)
            config["scales"][0]["flow"] = flow
            site = stack.enter_context(Site(tmp_path, config | {"metrics": {}}, start_us))
            for sim in site.sims.values():
                sim.set_decimals(0)
            site.run_until(lambda: site.registers(102, 1)[0] & 1)
            return site

        yield start_site


@pytest.mark.parametrize(
    "per, over_s, counts_per_s, expected",
    [("s", 1, 500, 500), ("min", 4, -50, -3000), ("h", 10, 100, 360_000), ("s", 20, 3, 3)],
)
def test_a_steady_flow_has_a_value_once_its_time_is_covered(
    start, per, over_s, counts_per_s, expected
):
    site = start(over_s=over_s, per=per)
    site.pour(counts_per_s)
    site.run(1000 * over_s - 100)
    assert site.flow() is None
    site.run(400)
    for _ in range(10):
        assert float(site.flow()) == pytest.approx(expected, rel=0.02)
        site.run(130)
    assert site.get("/api/scales/1")["flow_unit"] == f"kg/{per}"


def test_a_step_counts_for_the_chosen_time_and_a_sixteenth_at_most(start):
    site = start(over_s=16, per="s")
    site.run(17_000)
    site.sims["m"].set_load(1600)
    site.run(15_900)
    assert 93 <= site.flow() <= 100
    site.run(1400)
    assert site.flow() == 0


def test_one_count_in_half_an_hour_shows_with_the_same_memory_and_across_a_wrap(start):
    site = start(one_scale("tr010", poll_ms=30_000), (2**30 - 900_000) * 1000, over_s=1800, per="s")
    site.main_task.cancel()
    site.run(1_000_000)
    site.sims["m"].set_load(1)
    site.run(900_000)
    assert site.flow() in (Decimal("0.0005"), Decimal("0.0006"))
    held = vars(site.site.scales.find(1).flow).values()
    assert [len(each) for each in held if isinstance(each, list)] == [18, 18]


@pytest.mark.parametrize("trouble", ["overload", "decimals", "calibration"])
def test_it_starts_afresh_after(start, trouble):
    site = start(one_scale("tr010", poll_ms=100), over_s=2)
    sim = site.sims["m"]
    site.run(2500)
    assert site.flow() == 0
    seen = site.flows_during(1500)
    if trouble == "overload":
        sim.set_condition("overload")
        site.run(200)
        sim.set_condition("ok")
    elif trouble == "decimals":
        sim.set_decimals(1)
    else:
        assert site.post("/api/scales/1/calibration", {"confirm": True}).status < 300
        assert site.request("DELETE", "/api/scales/1/calibration").status < 300
    sim.set_load(500)
    site.run(1800)
    assert site.flow() is None and seen <= {0, None}
    site.run(1000)
    assert site.flow() == 0


@every_variant
def test_a_tare_leaves_it_alone_and_a_zero_does_not_show(start, model, protocol):
    site = start(one_scale(model, protocol), over_s=1)
    site.sims["m"].set_load(20)
    site.run(2500)
    for path, allowed in (("tare", {0}), ("clear-tare", {0}), ("zero", {0, None})):
        seen = site.flows_during(2000)
        assert site.post(f"/api/scales/1/{path}").status == 200
        site.run(2000)
        assert seen == allowed
    assert site.get("/api/scales/1")["gross"] == 0 and site.flow() == 0


@pytest.mark.parametrize("model, action", [("mavin", "force_zero"), ("tr010", "zero")])
def test_a_modules_own_action_does_not_show(start, model, action):
    site = start(one_scale(model), over_s=1)
    site.sims["m"].set_load(20)
    site.run(2500)
    seen = site.flows_during(2000)
    assert site.post(f"/api/modules/m/actions/{action}").status == 200
    site.run(2000)
    assert seen == {0, None} and site.get("/api/scales/1")["gross"] == 0


def test_a_zero_that_is_refused_for_motion_leaves_it_alone(start):
    site = start(over_s=1)
    site.sims["m"].set_load(0, stable=False)
    site.run(1500)
    seen = site.flows_during(3500)
    assert site.post("/api/scales/1/zero").json["error"]["code"] == "not-stable"
    assert seen == {0}


def nested_sums():
    modules = [module(name, "gm7701", address=n, poll_ms=100) for n, name in enumerate("mn", 1)]
    sums = [{"id": 1, "sum": [4, 3]}, {"id": 4, "sum": [2]}]
    return {"modules": modules, "scales": [*sums, scale(2, "m"), scale(3, "n", flow={"over_s": 1})]}


def test_a_sum_has_its_members_flows(start):
    site = start(nested_sums(), over_s=5, per="s")
    site.pour(100)
    site.pour(-30, "n")
    site.run(6000)
    assert float(site.flow()) == pytest.approx(70, rel=0.03)


@pytest.mark.parametrize("zeroed, beside", [(1, {0, None}), (2, {0}), (4, {0})])
def test_a_members_zero_does_not_show_in_the_sums_above_it(start, zeroed, beside):
    site = start(nested_sums(), over_s=1)
    site.sims["m"].set_load(20)
    site.run(2500)
    seen, seen_beside = site.flows_during(2500), site.flows_during(2500, 3)
    assert site.post(f"/api/scales/{zeroed}/zero").status == 200
    site.run(2500)
    assert (seen, seen_beside) == ({0, None}, beside)


def test_a_platforms_zero_and_stored_calibration_do_not_show(start):
    config = nested_sums()
    config["scales"][1] |= {"unit": "kg", "capacity": 3000, "interval": 1, "flow": {"over_s": 1}}
    site, path = start(config, over_s=1), "/api/scales/4/calibration/stored"
    site.sims["m"].set_load(20)
    site.run(3000)

    def unzero():
        return site.request("PUT", path, site.get(path) | {"shift": "0"})

    for change, gross in ((lambda: site.post("/api/scales/4/zero"), 0), (unzero, 20)):
        seen = site.flows_during(2500), site.flows_during(2500, 4)
        assert change().status == 200
        site.run(2500)
        assert seen == ({0, None}, {0, None}) and site.get("/api/scales/4")["gross"] == gross


def test_a_rate_beyond_32_bits_is_not_valid_for_a_plc(start):
    site = start(over_s=1, per="h")
    site.sims["m"].set_capacity(999_999)
    site.run(1500)
    site.sims["m"].set_load(900_000)
    site.run(300)
    assert site.get("/api/scales/1")["flow"] > 2**31
    assert site.registers(7000, 6) == [0x8000, 0, 0x7FC0, 0, 0, 0]


def test_metrics_the_terminal_and_the_map_have_it_only_with_a_value(start):
    def served():
        metrics = site.request("GET", "/metrics").body.decode().splitlines()
        lines = [line for line in metrics if line.startswith("weighgate_flow")]
        return lines, table(site.get("/api/scales")["scales"])[0]

    site = start(over_s=1, per="s")
    site.pour(-10)
    lines, row = served()
    assert lines == [] and "kg/s" not in row
    site.run(3000)
    lines, row = served()
    assert lines == [f'weighgate_flow{{scale="1",name="Scale 1",unit="kg/s"}} {site.flow()}']
    assert row.endswith(f"{site.flow()} kg/s")
    entry = site.get("/api/registers?block=flows")["registers"][0]
    assert (entry["address"], entry["meaning"]) == (7000, f"{site.flow()} kg/s")


def test_a_scale_without_one_has_no_such_fields(start):
    site = start(nested_sums())
    assert "flow" not in site.get("/api/scales/2")
    assert site.registers(7006, 6) == [0x8000, 0, 0x7FC0, 0, 0, 0xFF00]


@pytest.mark.parametrize(
    "flow, words",
    [({"over_s": 0}, "from 1 to 1800"), ({"per": "day"}, '"s", "min" or "h"'), (10, "an object")],
)
def test_a_mistake_is_named(flow, words):
    config = one_scale("gm7701")
    config["scales"][0]["flow"] = flow
    with pytest.raises(ConfigError, match=words):
        load(json.dumps(config).encode())
