import json

import pytest

from support.bench_module import done, refusal
from support.world import rtu_frame
from weighgate_tools.sim import VARIANTS

CHANGES = {
    "sj101t": {"filter": "strong"},
    "mavin": {"sample_rate": 40, "vibration_amplitude": "1.5", "zero_range": 50},
    "gm7701": {"stability_time": "0.3", "unit_code": 2},
    "tr010": {"unit": "t", "flicker_suppression": True, "user_register_3": 77},
}


def backup(it):
    return json.loads(it.world.request("GET", "/api/modules/it/backup").body, parse_float=str)


@pytest.mark.parametrize("model, protocol", VARIANTS)
def test_a_replacement_gets_every_setting(bench, model, protocol):
    old, new = bench(model, protocol), bench(model, protocol)
    values = {"decimals": 2, "division": 5, "capacity": "1234.55", **CHANGES[model]}
    done(old.post("parameters", values=values, channel=10 if model == "sj101t" else 1))
    saved = backup(old)
    assert saved != backup(new)
    outcome = done(new.post("restore", **saved, with_calibration=True, confirm=True))
    assert len(outcome["changed"]) == len(values)
    assert backup(new) == saved
    assert done(new.post("restore", **saved))["changed"] == []


@pytest.mark.parametrize(
    "model, protocol, new_protocol",
    [
        ("tr010", None, None),
        ("gm7701", "modbus-rtu", "modbus-ascii"),
        ("gm7701", "modbus-rtu", None),
    ],
)
def test_a_calibration_is_restored_only_when_asked_for(bench, model, protocol, new_protocol):
    old, new = bench(model, protocol), bench(model, new_protocol)
    done(old.set(decimals=1))
    old.load(100)
    done(old.do("calibrate_zero"))
    old.load(3100)
    done(old.do("calibrate_span", weight=700))
    saved = backup(old)
    new.load(1600)
    assert done(new.post("restore", **saved))["skipped"]
    assert (new.sim.held(), new.value("decimals")) == (1600, 0)
    asked = {**saved, "with_calibration": True}
    assert refusal(new.post("restore", **asked))[0] == "confirmation-needed"
    assert done(new.post("restore", **asked, confirm=True))["skipped"] == []
    assert new.scale()["gross"] == 350


def test_what_a_protocol_cannot_set_is_listed(bench):
    saved = backup(bench("mavin", "mavin-ascii"))
    reply = bench("mavin", "modbus-rtu").post(
        "restore", **saved, with_calibration=True, confirm=True
    )
    assert done(reply)["skipped"] == ["local_gravity", "origin_gravity"]


def test_an_sj101t_whose_write_only_registers_cannot_be_read(bench):
    def refuse(request, replies):
        is_target = request[1:3] == b"\x03\x00" and request[3] in (29, 30)
        return [(5000, rtu_frame(request[:1] + b"\x83\x02"))] if is_target else replies

    it = bench("sj101t")
    it.world.line.tamper = refuse
    assert it.get("parameters/power_on_zero")["error"] == "no such register"
    assert done(it.post("line", address=2))["address"] == 2
    done(it.do("set_power_on_zero", off_mask=0b10))
    saved = backup(it)
    assert saved["unread"] == ["power_on_zero"]
    assert done(it.post("restore", **saved))["changed"] == []
    it.world.line.tamper = None
    assert it.get("parameters/power_on_zero?channel=2")["value"] == "off"


def test_a_bad_backup_changes_nothing(bench):
    it = bench("sj101t")
    before = backup(it)
    for damage, words in [
        (lambda saved: saved.update(version=2), "only version 1"),
        (lambda saved: saved.update(model="mavin"), "of a mavin"),
        (lambda saved: saved.pop("format"), "not a module's backup"),
        (lambda saved: saved["channels"].pop(), "10 channels"),
        (lambda saved: saved["channels"][9].update(settings=3), "channel 10"),
        (lambda saved: saved["channels"][9]["settings"].update(stored_baud=9600), "stored_baud"),
    ]:
        saved = json.loads(json.dumps(before))
        saved["channels"][0]["settings"]["filter"] = "weak"
        damage(saved)
        assert words in refusal(it.post("restore", **saved))[1]
    assert backup(it) == before
