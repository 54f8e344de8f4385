"""No calibration, restore or restart leaves a wrong weight in service."""

import json
from decimal import Decimal

import pytest

from support.bench_module import done, refusal
from weighgate import storage
from weighgate.commissioning import parts
from weighgate_tools.sim import VARIANTS

PATH = "/api/scales/1/calibration"
FAMILIES = [("sj101t", None), ("mavin", "modbus-rtu"), ("gm7701", None), ("tr010", None)]
WITH_CALIBRATION = {"with_calibration": True, "confirm": True}


def start(it, **settings):
    return done(it.calibration(confirm=True, settings=settings))


def backup(it):
    return json.loads(it.world.request("GET", "/api/modules/it/backup").body, parse_float=str)


def assert_in_doubt(it):
    for _ in range(2):
        it.world.run(ms=700)
        assert [it.scale(n)["quality"] for n in (1, 2, 9)] == ["fault", "ok", "fault"]
        assert "mark it as checked" in it.scale(9)["reason"]
        it.world.reboot()


def test_a_span_that_never_settles_and_is_cancelled(bench):
    it = bench("mavin", "modbus-rtu")
    it.sim.set_decimals(2)
    start(it, decimals=3)
    done(it.calibration("zero"))
    it.load(200)

    def unsettle(request, replies):
        if request.startswith(b"\x91\x10\x00\x0e"):
            it.sim.set_load(200, stable=False)
        return replies

    it.world.line.tamper = unsettle
    assert refusal(it.calibration("span", weight=2))[0] == "not-stable"
    assert refusal(it.calibration("finish"))[0] == "wrong-step"
    assert "left unfinished" in done(it.world.request("DELETE", PATH))["message"]
    assert_in_doubt(it)


@pytest.mark.parametrize("model, protocol", FAMILIES)
def test_a_power_cut_after_the_zero_leaves_doubt_and_a_calibration_ends_it(bench, model, protocol):
    it = bench(model, protocol)
    start(it)
    done(it.calibration("zero"))
    it.world.reboot()
    assert_in_doubt(it)
    start(it)
    done(it.calibration("zero"))
    it.load(1000)
    done(it.calibration("span", weight=500))
    done(it.calibration("finish"))
    it.world.reboot()
    it.world.run_until_online()
    assert it.scale(9)["gross"] == 500


def test_a_verified_change_does_not_end_an_earlier_doubt(bench):
    it = bench("tr010")
    done(it.do("reset_range"))
    done(it.set(decimals=1))
    start(it, decimals=2)
    assert refusal(it.world.post("/api/scales/1/check", {"confirm": True}))[0] == "busy"
    it.world.reboot()
    done(it.world.request("DELETE", PATH))
    assert_in_doubt(it)


def test_an_sj101t_is_judged_by_its_weight_with_its_decimals(bench):
    it = bench("sj101t")
    it.sim.set_decimals(2)
    it.sim.commits_calibration = False
    start(it, decimals=1)
    done(it.calibration("zero"))
    it.load(2000)
    assert refusal(it.calibration("span", weight=200))[0] == "not-applied"
    it.sim.commits_calibration = it.sim.settings_wait_for_span = True
    assert str(done(it.calibration("span", weight=200))["reading"]) == "200.0"


@pytest.mark.parametrize("model, protocol", FAMILIES)
def test_new_decimals_leave_the_capacity_the_weight_that_it_was(bench, model, protocol):
    it = bench(model, protocol)
    done(it.set(decimals=2, capacity=50))
    start(it, decimals=1)
    done(it.calibration("zero"))
    it.load(2000)
    done(it.calibration("span", weight=20))
    done(it.calibration("finish"))
    it.load(12000)
    assert (it.value("capacity"), it.scale()["quality"]) == (50, "overload")


@pytest.mark.parametrize(
    "model, settings, capacity",
    [("tr010", {"unit": "g"}, 9_000_000), ("gm7701", {"decimals": 2}, 500)],
)
def test_the_capacity_follows_the_unit_and_stops_at_the_modules_limit(
    bench, model, settings, capacity
):
    it = bench(model)
    done(it.set(capacity=9000))
    start(it, **settings)
    assert it.value("capacity") == capacity


@pytest.mark.parametrize(
    "step, condition, stable, load, code",
    [
        ("zero", "fault", True, 0, "not-valid"),
        ("zero", "overload", False, 0, "not-stable"),
        ("span", "fault", True, 900, "not-valid"),
        ("span", "overload", False, 900, "not-stable"),
        ("span", "ok", True, 1, "no-load"),
    ],
)
def test_a_tr010_checks_nothing_so_we_do(bench, step, condition, stable, load, code):
    it = bench("tr010")
    it.sim.set_condition(condition)
    it.load(load, stable=stable)
    reply = it.do("calibrate_" + step, **({"weight": 500} if step == "span" else {}))
    assert refusal(reply)[0] == code
    assert not any(frame[7:9] == b"GC" for frame in it.sent())
    it.sim.set_condition("ok")
    it.load(700)
    assert it.scale()["gross"] == 700


def test_a_span_that_was_far_too_small_can_be_replaced(bench):
    it = bench("sj101t")
    it.sim.cell().calibrate_span(10_000, 1)
    start(it)
    done(it.calibration("zero"))
    it.load(1000)
    assert refusal(it.calibration("span", weight=500))[0] == "no-load"
    assert done(it.calibration("span", weight=500, loaded=True))["reading"] == 500


def test_a_tr010s_tare_that_was_never_seen_is_cleared(bench):
    it = bench("tr010")
    it.sim.tare = 300
    it.sim.set_condition("overload")
    it.world.reboot()
    start(it)
    it.sim.set_condition("ok")
    done(it.calibration("zero"))
    it.load(1000)
    done(it.calibration("span", weight=500))
    done(it.calibration("finish"))
    assert (it.scale()["tare"], it.scale()["net"]) == (0, 500)


@pytest.mark.parametrize("empty, alone", [(300, True), (30_000, False)])
def test_a_tr010_whose_reading_does_not_follow_its_zero(bench, empty, alone):
    it = bench("tr010")
    it.sim.zero_calibration_moves_reading = False
    it.load(empty)
    start(it)
    done(it.calibration("zero"))
    if not alone:
        assert refusal(it.calibration("finish"))[0] == "wrong-step"
        it.load(empty + 1000)
        done(it.calibration("span", weight=500))
        it.load(empty)
    done(it.calibration("finish"))
    assert it.scale()["gross"] == 0


def test_with_a_full_disk_nothing_is_sent(bench, monkeypatch):
    def full(*_):
        raise OSError(28)

    it = bench("mavin")
    it.load(1230)
    monkeypatch.setattr(storage, "replace_file", full)
    assert refusal(it.set(decimals=1))[0] == "storage"
    assert (it.value("decimals"), it.scale()["gross"]) == (0, 1230)


@pytest.mark.parametrize("missing", ["arguments", "witness", "sj101t.actions"])
def test_want_of_memory_comes_before_the_wire_or_leaves_doubt(bench, monkeypatch, missing):
    def load(name, load=parts.load):
        if name.endswith(missing):
            raise MemoryError
        return load(name)

    it = bench("sj101t")
    monkeypatch.setattr(parts, "load", load)
    assert refusal(it.do("calibrate_zero"))[0] == "no-memory"
    assert not any(frame[:2] == b"\x01\x06" for frame in it.sent())
    it.world.run(ms=400)
    assert it.scale()["quality"] == ("fault" if missing == "sj101t.actions" else "ok")


@pytest.mark.parametrize("model, protocol", VARIANTS)
def test_decimals_count_as_calibration_in_a_restore(bench, model, protocol):
    it = bench(model, protocol)
    done(it.set(decimals=2, capacity=40))
    done(it.world.post("/api/scales/1/check", {"confirm": True}))
    saved = backup(it)
    it.sim.set_decimals(3)
    it.sim.miscalibrate(span_percent=1000)
    it.load(200)
    assert any("decimals" in name for name in done(it.post("restore", **saved))["skipped"])
    assert "decimals or unit were changed" in it.scale()["reason"]
    done(it.world.post("/api/scales/1/check", {"confirm": True}))
    it.load(200)
    assert (str(it.scale()["gross"]), it.value("capacity")) == ("2.000", 40)
    done(it.post("restore", **saved, **WITH_CALIBRATION))
    assert saved["holds_calibration"] == (
        model == "tr010" or "modbus" in protocol and "gm" in model
    )
    if saved["holds_calibration"]:
        assert str(it.scale()["gross"]) == "2.00"
    else:
        assert_in_doubt(it)


def test_a_gm7701s_own_backup_rewrites_nothing_and_a_coarse_one_leaves_doubt(bench):
    it = bench("gm7701", "modbus-rtu")
    it.sim.cell().calibrate_span(1944, 8000)
    done(it.set(capacity=7995))  # below the span's weight
    it.sim.cell().zero_signal -= 4
    it.load(194)
    saved = backup(it)
    assert done(it.post("restore", **saved, **WITH_CALIBRATION))["changed"] == []
    assert it.scale()["gross"] == 8000
    it.sim.miscalibrate()
    assert "span_weight" in done(it.post("restore", **saved, **WITH_CALIBRATION))["changed"]
    assert_in_doubt(it)


def test_a_restored_zero_that_the_reading_does_not_follow(bench):
    it = bench("tr010")
    it.sim.zero_calibration_moves_reading = False
    saved = backup(it)
    it.sim.miscalibrate(zero_counts=400)
    done(it.post("restore", **saved, **WITH_CALIBRATION))
    assert_in_doubt(it)
    assert backup(it)["holds_calibration"] is False


@pytest.mark.parametrize(
    "model, name, value",
    [("mavin", "reply_delay", "7.9"), ("gm7701", "zero_range", 0), ("sj101t", "capacity", -1)],
)
def test_a_value_outside_our_range_is_skipped_and_named(bench, model, name, value):
    it = bench(model)
    saved = backup(it)
    saved["channels"][0]["settings"].update({name: value, "division": 2})
    outcome = done(it.post("restore", **saved))
    assert [each.split()[-1] for each in outcome["changed"]] == ["division"]
    assert outcome["skipped"][-1].endswith(name) and f"{name}: {value}" in outcome["notice"]


def test_no_calibration_is_restored_in_part(bench):
    it = bench("tr010")
    it.load(700)
    saved = backup(it)
    saved["channels"][0]["settings"]["decimals"] = 1
    saved["channels"][0]["calibration"].update(calibration_factor=-1, zero_code=5)
    skipped = done(it.post("restore", **saved, **WITH_CALIBRATION))["skipped"]
    assert {"calibration_factor", "zero_code", "decimals"} <= set(skipped)
    done(it.world.post("/api/scales/1/check", {"confirm": True}))
    it.load(700)
    assert it.scale()["gross"] == 700


def test_a_tr010s_backup_names_its_range(bench):
    it = bench("tr010")
    done(it.do("switch_range", range=2, copy=True))
    saved = backup(it)
    assert saved["range"] == 2
    done(it.do("switch_range", range=0, copy=True))
    assert "of range 2" in refusal(it.post("restore", **saved))[1]


def test_an_sj101ts_power_up_zero_is_only_given_for_all_ten(bench):
    it = bench("sj101t")
    assert "set_power_on_zero" in refusal(it.set(power_on_zero="off"))[1]
    all_on = backup(it)
    done(it.do("set_power_on_zero", off_mask=0x3FE))
    saved = backup(it)
    assert len(done(it.post("restore", **all_on))["skipped"]) == 9
    done(it.do("set_power_on_zero", off_mask=1))
    it.sim.write_only_reads = "zero"
    done(it.post("restore", **saved))
    assert it.sim.stored[29] == 0x3FE


@pytest.mark.parametrize("wishes", [None, {"protocol": "modbus-rtu"}])
def test_a_mavin_that_zeroes_itself_at_a_restart_of_ours(bench, wishes):
    it = bench("mavin")
    it.sim.power_on_zero = True
    it.load(5000)
    done(it.post("line", **wishes) if wishes else it.do("restart"))
    assert_in_doubt(it)


def test_a_gm7701_may_take_three_seconds_and_reset_its_line(bench):
    it = bench("gm7701", "modbus-rtu", address=7)
    it.sim.startup_us, it.sim.reset_resets_line = 3_000_000, True
    it.load(1230)
    done(it.do("restart"))
    assert it.scale()["gross"] == 1230
    done(it.do("factory_reset"))
    assert (it.get("line")["protocol"], it.get("line")["address"]) == ("gm-sp1", 1)
    assert_in_doubt(it)


@pytest.mark.parametrize("version", [0x82, 0x3F, 0x0D])
@pytest.mark.parametrize("echo", [False, True])
def test_a_mavin_with_any_version_and_the_longest_delay(bench, version, echo):
    it = bench("mavin")
    it.sim.firmware_version, it.world.line.echo = version, echo
    it.sim.set_code("reply_delay", 79)
    it.world.reboot()
    it.until_ok()
    values = it.values()
    assert (values["firmware_version"], values["reply_delay"]) == (version, Decimal("7.9"))
    assert done(it.post("restore", **backup(it)))["changed"] == []
