from decimal import Decimal
from unittest.mock import Mock

import pytest

from support.bench_module import done, refusal
from weighgate import heap
from weighgate.commissioning import opening
from weighgate.commissioning.calibration import guide as calibration
from weighgate_tools.bench import sites
from weighgate_tools.sim import VARIANTS

PATH = "/api/scales/1/calibration"
# One variant for each way in which a module reports on a calibration.
KINDS = [variant for variant in VARIANTS if variant[1] != "modbus-ascii"]


def start(it, **settings):
    return done(it.calibration(confirm=True, settings=settings))


def never_ok(it):
    """From now on, a list that stays empty while neither the scale nor its sum is served."""
    served, table = [], it.world.site.scales
    show = table.show

    def watch(scale):
        if scale.id != 2 and scale.quality() == "ok":
            served.append(scale.id)
        show(scale)

    table.show = watch
    return served


@pytest.fixture
def short_timeout(monkeypatch):
    monkeypatch.setattr(calibration, "_TIMEOUT_MS", 8000)


@pytest.mark.parametrize("model, protocol", VARIANTS)
def test_from_settings_to_a_true_weight(bench, model, protocol):
    channel = {"channel": 7} if model == "sj101t" else {}
    it = bench(model, protocol, **channel)
    it.sim.miscalibrate(zero_counts=130, span_percent=80, **channel)
    done(it.world.post("/api/scales/1/preset-tare", {"tare": 5}))
    assert refusal(it.calibration())[0] == "confirmation-needed"
    assert it.scale()["quality"] == "ok"

    assert start(it, decimals=2, division=2, capacity=60)["step"] == "zero"
    served = never_ok(it)
    assert (it.scale()["reason"], it.scale(9)["net"]) == ("it is being calibrated", None)
    assert it.world.registers(100, 2) == [0x8000, 0]
    assert refusal(it.calibration("span", weight=20))[0] == "wrong-step"
    assert done(it.calibration("zero"))["step"] == "span"
    assert refusal(it.calibration("finish"))[0] == "wrong-step"
    it.load(4000, **channel)
    state = done(it.calibration("span", weight="20.00"))
    assert (state["step"], str(state["reading"]), state["weight"]) == ("verify", "20.00", 20)
    it.load(1000, **channel)
    assert (it.world.get(PATH)["reading"], served) == (5, [])

    assert done(it.calibration("finish"))["state"] == "done"
    assert (it.scale()["net"], it.scale()["tare"], it.scale(9)["net"]) == (5, 0, 5)
    assert it.world.site.module("neighbour").timeouts == it.sim.breaches == 0
    it.world.reboot()
    it.until_ok()


@pytest.mark.parametrize("model, protocol", KINDS)
def test_failures_have_plain_reasons_and_can_be_tried_again(bench, model, protocol):
    it = bench(model, protocol)
    start(it)
    it.load(50, stable=False)
    assert refusal(it.calibration("zero")) == ("not-stable", "not stable")
    it.load(50)
    done(it.calibration("zero"))
    assert refusal(it.calibration("span", weight=500)) == ("no-load", "no load detected")
    it.load(-400)
    words = "load applied in the wrong direction"
    assert refusal(it.calibration("span", weight=500)) == ("wrong-direction", words)
    assert it.world.get(PATH)["error"] == words
    it.load(1050)
    assert done(it.calibration("span", weight=500))["reading"] == 500


@pytest.mark.parametrize("model, protocol", KINDS)
def test_a_span_is_sent_once_and_read_back_if_its_reply_is_lost(bench, model, protocol):
    heads = (b"\x01\x06\x00\x27", b"\x11O", b"\x91\x10\x00\x0e", b"\x02011CGY", b"\x01\x10\x00\xcc")

    def is_span(frame):
        return frame.startswith(heads) or frame[7:11] == b"GC11"

    it = bench(model, protocol)
    start(it)
    done(it.calibration("zero"))
    it.load(1000)
    it.world.line.transcript = []
    it.lose_request(is_span)
    assert refusal(it.calibration("span", weight=500))[0] in ("unknown-outcome", "not-applied")
    it.lose_reply(is_span)
    assert done(it.calibration("span", weight=500))["reading"] == 500
    assert sum(map(is_span, it.sent())) == 2


def test_a_mavin_that_acknowledges_a_failure_is_found_out(bench):
    it = bench("mavin", "modbus-rtu")
    it.sim.refuses_silently = True
    start(it)
    done(it.calibration("zero"))
    it.load(-400)
    assert refusal(it.calibration("span", weight=500))[0] == "wrong-direction"


def test_sj101t_in_the_other_readings_of_its_manual(bench):
    it = bench("sj101t")
    it.sim.calibration_coding, it.sim.one_byte_calibration_status = "table", True
    start(it)
    done(it.calibration("zero"))
    it.load(1000)
    assert done(it.calibration("span", weight=500))["reading"] == 500
    it.sim.commits_calibration = False
    it.load(0)
    done(it.calibration("zero"))
    it.load(1000)
    code, message = refusal(it.calibration("span", weight=700))
    assert code == "not-applied" and "did not take effect" in message


def test_an_overload_from_the_old_calibration_is_no_obstacle(bench):
    it = bench("gm7701")
    start(it, capacity=1000)
    done(it.calibration("zero"))
    it.load(5000)
    assert it.world.get(PATH)["reading"] is None
    assert done(it.calibration("span", weight=900))["reading"] == 900


@pytest.mark.parametrize(
    "model, protocol, values, gross",
    [
        ("gm7701", "gm-sp1", {"zero_signal": "1.361", "span_signal": 2, "span_weight": 500}, 475),
        ("gm7701", "modbus-rtu", {"span_signal": "0.5", "span_weight": 600}, 2400),
        ("tr010", None, {"factor": "1.25"}, 2500),
    ],
)
def test_weightless(bench, model, protocol, values, gross):
    it = bench(model, protocol)
    it.load(2000)
    names = [field["name"] for group in start(it)["weightless"] for field in group]
    assert set(values) <= set(names)
    assert refusal(it.calibration("weightless", **values, weight=1))[0] == "bad-value"
    assert done(it.calibration("weightless", **values))["step"] == "verify"
    done(it.calibration("finish"))
    assert it.scale()["gross"] == gross


def test_a_new_zero_alone(bench):
    it = bench("mavin")
    it.load(300)
    assert start(it)["weightless"] == []
    done(it.calibration("zero"))
    done(it.calibration("finish"))
    assert it.scale()["gross"] == 0


def test_cancelling_before_the_span_puts_the_settings_back(bench):
    it = bench("gm7701")
    it.load(1230)
    start(it, decimals=2, division=10, capacity=4000)
    state = done(it.world.request("DELETE", PATH))
    assert (state["state"], it.scale()["gross"], it.scale()["notice"]) == ("cancelled", 1230, None)
    assert (it.value("division"), it.value("capacity")) == (1, 10000)
    assert refusal(it.calibration("zero"))[0] == "not-calibrating"


def test_an_abandoned_calibration_times_out(bench):
    it = bench("tr010", poll_ms=5000)
    start(it, decimals=1)
    assert done(it.calibration("zero"))["expires_s"] == 600
    it.load(1230)
    it.world.clock.advance(595_000_000 // 2)  # within the reach of the microsecond ticks
    it.world.run(ms=1500)
    it.world.clock.advance(595_000_000 // 2)
    it.world.run(ms=1500)
    assert it.world.get(PATH)["state"] == "running"
    it.world.run(ms=4000)
    assert it.world.get(PATH)["state"] == "timed-out"
    assert it.scale()["quality"] == "fault" and "left unfinished" in it.scale()["reason"]
    assert it.check()["gross"] == 1230


def test_after_the_span_a_time_out_keeps_the_new_calibration(bench, short_timeout):
    it = bench("mavin")
    start(it, decimals=1)
    done(it.calibration("zero"))
    it.load(1000)
    done(it.calibration("span", weight="12.5"))
    it.world.run(ms=9000)
    assert it.scale()["quality"] == "fault"
    assert it.check()["gross"] == Decimal("12.5")


def test_the_scale_stays_out_until_its_settings_are_back(bench, short_timeout):
    it = bench("tr010")
    it.load(1230)
    start(it, decimals=2)
    it.sim.power_off()
    it.world.run(ms=12_000)
    assert it.world.get(PATH)["state"] == "running"
    it.sim.power_on(it.world.clock.now_us)
    it.until_ok()
    assert it.scale()["gross"] == 1230


def test_a_power_cut_does_not_put_new_decimals_into_service(bench, short_timeout):
    it = bench("gm7701")
    it.load(1230)
    start(it, decimals=2)
    it.world.reboot()
    served = never_ok(it)
    it.world.run(ms=3000)
    assert (served, it.world.get(PATH)["step"]) == ([], "zero")
    it.until_ok()
    assert it.scale()["gross"] == 1230


def test_nothing_else_changes_the_module_meanwhile(bench):
    it = bench("tr010")
    start(it)
    for reply in (it.set(decimals=1), it.do("reset_range"), it.calibration(confirm=True)):
        assert refusal(reply) == ("busy", "it is busy with the calibration of scale 1")
    assert refusal(it.world.post("/api/scales/1/tare"))[0] == "not-valid"
    assert it.value("decimals") == 0


def test_a_start_that_is_refused_leaves_the_scale_in_service(bench):
    it = bench("gm7701")
    for settings in ({"capacity": 90000}, {"filter_level": 1}, [1]):
        assert refusal(it.calibration(confirm=True, settings=settings))[0] == "bad-value"
    assert "members" in refusal(it.world.post("/api/scales/9/calibration", {"confirm": True}))[1]
    assert (it.scale()["quality"], it.world.get(PATH)["state"]) == ("ok", "idle")


def test_with_little_heap_nothing_is_begun(bench, monkeypatch):
    it = bench("gm7701")
    monkeypatch.setattr(heap, "_count_free", lambda: 9000)
    assert refusal(it.calibration(confirm=True, settings={"decimals": 2}))[0] == "no-memory"
    assert (it.scale()["quality"], it.value("decimals")) == ("ok", 0)
    assert not (it.world.gateway.locks or it.world.gateway.jobs)


@pytest.mark.parametrize("ending", ["finish", "cancel"])
def test_an_end_that_took_place_is_reported_without_room_for_a_second_link(
    bench, monkeypatch, ending
):
    it = bench("sj101t")
    start(it)
    done(it.calibration("zero"))
    it.load(4000)
    done(it.calibration("span", weight=200))
    monkeypatch.setattr(opening, "create", Mock(side_effect=MemoryError))
    answer = it.calibration("finish") if ending == "finish" else it.world.request("DELETE", PATH)
    assert done(answer)["state"] == ("done" if ending == "finish" else "cancelled")


def test_on_a_port_with_no_time_to_spare(make_world):
    world = make_world(sites.mixed())
    world.run_until_online()
    done(world.post(PATH, {"confirm": True}))
    done(world.post(f"{PATH}/zero"))
    world.sims["module-1"].set_load(5000)
    assert done(world.post(f"{PATH}/span", {"weight": 300}))["reading"] == 300
    done(world.post("/api/scales/2/tare"))
