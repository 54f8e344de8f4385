"""Every parameter and action of every table, in every protocol, against the simulators."""

from decimal import Decimal
from pathlib import Path

import pytest

from support.bench_module import done, refusal
from weighgate_tools import parameter_reference
from weighgate_tools.sim import VARIANTS

pytestmark = pytest.mark.parametrize("model, protocol", VARIANTS)

# Where another parameter narrows a range, these stand for its ends.
BOUNDED = {
    "capacity": [5000, 20000],
    "vibration_amplitude": [10, 2000],
    "reply_delay": [1, 6],
    "calibration_factor": [Decimal("0.5"), Decimal("1.123")],
    "zero_code": [-100, 100],
}
ARGUMENTS = {
    "weight": 3000,
    "pieces": 10,
    "zero_signal": "1.261",
    "span_signal": 2,
    "span_weight": 2000,
    "operation": "add",
    "factor": "1.1",
    "gravity": "9.81",
    "range": 1,
    "off_mask": 5,
}


def trial_values(field):
    if field["name"] in BOUNDED:
        return BOUNDED[field["name"]]
    if field["type"] == "flag":
        return [True, False]
    choices = field.get("choices") or [field["min"], field["max"]]
    return [choices[-1], choices[0]]


def text(value):
    return str(value) if isinstance(value, Decimal) else value


def test_every_parameter_reads_and_each_writable_one_takes_its_extremes(bench, model, protocol):
    it = bench(model, protocol)
    if model == "tr010":
        done(it.set(io_mode="output"))
    fields = it.get("parameters")["parameters"]
    assert [field["name"] for field in fields if field["value"] is None] == []
    for field in fields:
        name = field["name"]
        if not field["writable"]:
            assert refusal(it.set(**{name: 1}))[0] == "bad-value"
            continue
        for value in trial_values(field):
            reply = done(it.post("parameters", values={name: text(value)}, confirm=True))
            assert reply["values"] == {name: value}
        assert it.value(name) == value
        done(it.post("parameters", values={name: text(field["value"])}, confirm=True))
        if "max" in field:
            beyond = it.post("parameters", values={name: text(field["max"] + 1)}, confirm=True)
            assert refusal(beyond)[0] == "bad-value"
    neighbour = it.world.site.module("neighbour")
    assert (neighbour.timeouts, neighbour.online, it.sim.breaches) == (0, True, 0)


def test_every_action_is_carried_out(bench, model, protocol):
    it = bench(model, protocol)
    loads = {"calibrate_zero": 0, "zero": 10, "force_zero": 10}
    for action in it.get("actions")["actions"]:
        name = action["name"]
        it.load(loads.get(name, 3000))
        required = [field["name"] for field in action["arguments"] if "default" not in field]
        arguments = {each: ARGUMENTS[each] for each in required}
        if action["confirm"]:
            unconfirmed = it.post(f"actions/{name}", arguments=arguments)
            assert refusal(unconfirmed)[0] == "confirmation-needed"
        assert it.do(name, **arguments).status == 200, name
        if name in ("factory_reset", "switch_range", "reset_range"):
            assert "replaced its calibration" in it.scale()["reason"]
            it.check()
        assert it.scale()["quality"] == "ok", name
        if name == "tare":
            done(it.world.post("/api/scales/1/clear-tare"))
    assert it.sim.breaches == 0, it.sim.last_breach


def test_the_reference_lists_what_the_api_offers(bench, model, protocol):
    it = bench(model, protocol)
    reference = (Path(__file__).parents[2] / "docs/parameters.md").read_text(encoding="utf-8")
    assert reference == parameter_reference.render(), "run `make docs`"
    for row in it.get("parameters")["parameters"] + it.get("actions")["actions"]:
        assert f"| `{row['name']}` |" in reference
