from decimal import Decimal

import pytest

SHEET = {"cell_capacity": "10 t", "sensitivity": 2, "cells": 4, "confirm": True}
LEG = {"cell_capacity": 20_000, "sensitivity": "2,0", "excitation": 5}
SETTINGS = {"capacity": 30_000, "division": 2}


@pytest.mark.parametrize("protocol", ["gm-sp1", "modbus-rtu", "modbus-ascii"])
def test_a_gm7701_with_a_known_content(make_module, protocol):
    silo = make_module("gm7701", protocol)
    silo.world.sims["m"].miscalibrate(zero_counts=700, span_percent=60)
    silo.hold(8000)
    silo.guide(confirm=True, settings=SETTINGS)
    found = silo.take("datasheet", **SHEET, content=8000)["accuracy"]
    assert (found["error_percent"], found["error_at_capacity"]) == (2, 600)
    assert silo.gross() is None
    silo.guide("finish")
    assert [silo.hold(kg) for kg in (8000, 0, 28_000)] == [8000, 0, 28_000]


def test_its_zero_is_kept_unless_it_is_in_doubt(make_module):
    silo = make_module("gm7701")
    silo.hold(8000, stable=False)
    silo.guide(confirm=True, settings=SETTINGS)
    assert silo.take("datasheet", **SHEET, excitation=4)["accuracy"]["keeps_zero"]
    silo.guide("finish")
    assert silo.hold(8000) == 10_000
    silo.world.request("DELETE", f"{silo.base}/check")
    silo.guide(confirm=True)
    assert silo.take("datasheet", **SHEET).startswith("in-doubt")


@pytest.mark.parametrize(
    "model, figures, refusal",
    [
        ("gm7701", {"cells": None}, "bad-value cells: it is missing"),
        ("gm7701", {"cells": 2.5}, "bad-value cells"),
        ("gm7701", {"sensitivity": 2000}, "bad-value sensitivity"),
        (
            "gm7701",
            {"cells": 1, "content": 8000},
            "bad-value content: the empty scale would give -",
        ),
        ("gm7701", {"content": 8000}, "not-stable"),
        ("tr010", {}, "no-signal"),
        ("sj101t", {}, "no-signal"),
    ],
)
def test_a_slip_leaves_the_module_as_it_was(make_module, model, figures, refusal):
    silo = make_module(model)
    before = silo.hold(8000, stable=refusal != "not-stable")
    silo.guide(confirm=True)
    assert silo.take("datasheet", **SHEET | figures).startswith(refusal)
    silo.world.request("DELETE", f"{silo.base}/calibration")
    assert silo.hold(8000) == before


@pytest.mark.parametrize(
    "models, change", [(("tr010", "tr010"), 6000), (("gm7701", "tr010"), -2000)]
)
def test_a_platform_needs_a_change_of_load_but_not_its_amount(make_legs, models, change):
    silo = make_legs(*models)
    silo.world.sims["m2"].miscalibrate(zero_counts=100, span_percent=73)
    silo.hold(8000)
    silo.guide()
    assert silo.take("datasheet", **LEG, content=8000, tolerance=0)["awaits_change"]
    silo.hold(8100)
    assert silo.take("datasheet").startswith("too-light")
    silo.hold(8000 + change)
    found = silo.take("datasheet")["accuracy"]
    silo.guide("finish")
    assert 0 < found["error_percent"] < Decimal("0.6") and silo.hold(8000) == 8000
    assert abs(silo.hold(28_000) - 28_000) <= 200 * found["error_percent"] + 5


def test_a_platform_says_what_it_lacks(make_legs, make_silo):
    silo = make_legs("tr010", "tr010")
    silo.hold(8000)
    silo.guide()
    assert silo.take("datasheet", **LEG | {"excitation": None}).endswith("it is missing")
    silo = make_silo()
    silo.guide()
    assert silo.take("datasheet", **LEG).startswith("no-signal the module of scale 1")


@pytest.mark.parametrize("protocol", ["gm-sp1", "modbus-rtu"])
def test_a_modules_change_of_span_is_told_and_a_large_one_confirmed(make_module, protocol):
    silo = make_module("gm7701", protocol)
    before = silo.hold(8000)
    silo.guide(confirm=True)
    refusal = silo.take("datasheet", **SHEET | {"confirm": False})
    assert refusal.startswith("far-apart that changes each weight by 300%")
    assert silo.world.get(f"{silo.base}/calibration")["reading"] == before
    found = silo.take("datasheet", **SHEET)["accuracy"]
    assert (found["change_percent"], found["capacity"]) == (300, 10_000)
    corrected = SHEET | {"confirm": False, "cell_capacity": 2750}
    assert silo.take("datasheet", **corrected)["accuracy"]["change_percent"] == 10


def test_a_change_that_cannot_be_told_is_confirmed(make_module):
    silo = make_module("gm7701", "gm-sp1")
    silo.hold(0)
    silo.guide(confirm=True)
    assert "cannot be told" in silo.take("datasheet", **SHEET | {"confirm": False})
    assert silo.take("datasheet", **SHEET)["accuracy"]["change_percent"] is None
