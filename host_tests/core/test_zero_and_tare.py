from decimal import Decimal

import pytest

from support.variants import every_variant, one_scale
from support.world import module, scale
from weighgate.polling.command import NotSent, ask


def weights(reply):
    assert reply.status == 200, reply.body
    return reply.json["gross"], reply.json["tare"], reply.json["net"]


def refusal(reply):
    assert reply.status >= 400
    return reply.json["error"]["code"], reply.json["error"]["message"]


@pytest.fixture
def loaded(make_world):
    def make(model, protocol, counts, **settings):
        world = make_world(one_scale(model, protocol, **settings))
        world.sims["m"].set_load(counts)
        world.run_until_online()
        return world

    return make


@every_variant
def test_tare_preset_and_clear(loaded, model, protocol):
    world = loaded(model, protocol, 100)
    world.sims["m"].set_load(1500)  # just before the request: an older sample must not be used
    assert weights(world.post("/api/scales/1/tare")) == (1500, 1500, 0)
    world.sims["m"].set_load(1750)
    world.run(ms=500)
    assert weights(world.request("GET", "/api/scales/1")) == (1750, 1500, 250)
    assert world.registers(101, 2)[0] == 250 and world.registers(102, 1)[0] & 0x08
    assert weights(world.post("/api/scales/1/preset-tare", {"tare": 2000})) == (1750, 2000, -250)
    assert weights(world.post("/api/scales/1/clear-tare")) == (1750, 0, 1750)
    assert not world.registers(102, 1)[0] & 0x08


@every_variant
def test_zero_and_its_range(loaded, model, protocol):
    world = loaded(model, protocol, 40)
    assert weights(world.post("/api/scales/1/zero")) == (0, 0, 0)
    world.sims["m"].set_load(9000)
    assert refusal(world.post("/api/scales/1/zero")) == (
        "outside-zero-range",
        "outside the zero range",
    )
    assert world.sims["m"].held() == 8960


def test_a_mavin_that_acknowledges_a_zero_that_it_did_not_do(loaded):
    world = loaded("mavin", "modbus-rtu", 9000)
    world.sims["m"].refuses_silently = True
    assert refusal(world.post("/api/scales/1/zero"))[0] == "outside-zero-range"


@pytest.mark.parametrize("action", ["zero", "tare"])
def test_waits_a_bounded_time_for_a_stable_valid_weight(loaded, action):
    world = loaded("gm7701", "gm-sp1", 0)
    world.sims["m"].set_load(30, stable=False)
    started_us = world.clock.now_us
    assert refusal(world.post(f"/api/scales/1/{action}")) == ("not-stable", "not stable")
    assert 3_000_000 <= world.clock.now_us - started_us < 3_100_000
    world.later(2000, lambda: world.sims["m"].set_load(35))
    assert weights(world.post(f"/api/scales/1/{action}"))[2] == 0
    world.sims["m"].set_condition("overload")
    assert refusal(world.post(f"/api/scales/1/{action}"))[0] == "not-valid"


def test_a_slowly_polled_scale_is_asked_at_once(loaded):
    world = loaded("gm7701", "gm-sp1", 70, poll_ms=30_000)
    assert weights(world.post("/api/scales/1/tare")) == (70, 70, 0)


@every_variant
@pytest.mark.parametrize("reaches_module", [True, False])
def test_a_zero_with_no_reply_is_read_back_and_never_resent(
    loaded, model, protocol, reaches_module
):
    world = loaded(model, protocol, 40)
    simulator, zero_frame, sent = world.sims["m"], world.site.modules[0].driver.zero(1).frame, []
    hear = simulator.hear

    def lose(frame, *line):
        if frame != zero_frame:
            return hear(frame, *line)
        sent.append(hear(frame, *line) if reaches_module else None)

    simulator.hear = lose
    reply = world.post("/api/scales/1/zero")
    assert len(sent) == 1
    if reaches_module:
        assert weights(reply) == (0, 0, 0)
    else:
        assert (reply.status, refusal(reply)[0]) == (504, "unknown-outcome")


def test_a_tr010_tare_with_a_lost_reply_is_read_back(loaded):
    world = loaded("tr010", None, 600)
    world.line.transcript = []
    world.line.tamper = lambda request, replies: [] if request[1] == 5 else replies
    assert weights(world.post("/api/scales/1/tare")) == (600, 600, 0)
    assert [data[1] for _, way, data in world.line.transcript if way == "out"].count(5) == 1


def test_a_command_goes_ahead_of_due_polls(make_world):
    modules = [module(f"m{n}", "tr010", address=n, poll_ms=0) for n in range(1, 9)]
    world = make_world({"modules": modules})
    world.run_until_online()
    target = world.site.modules[3]
    world.line.transcript = []
    world.wait(ask(target, target.driver.zero(1)))
    assert world.line.transcript[0][2] == target.driver.zero(1).frame


def test_a_command_expires_rather_than_run_late(loaded):
    world = loaded("tr010", None, 40)
    world.line.tamper = lambda request, replies: []
    world.run(ms=3000)
    target = world.site.modules[0]
    with pytest.raises(NotSent, match="no reply"):
        world.wait(ask(target, target.driver.zero(1)))
    world.line.tamper = None
    world.run(ms=10_000)
    assert world.get("/api/scales/1")["gross"] == 40


@pytest.mark.parametrize(
    "body, expected",
    [(b'{"tare": 167772.17}', Decimal("167772.17")), (b'{"tare": "1.50"}', Decimal("1.5"))]
    + [
        (bad, None)
        for bad in (
            b'{"tare": 1.234}',
            b'{"tare": -1}',
            b'{"tare": true}',
            b'{"tare": 1e99}',
            b'{"tare": 99999999999}',
            b"{}",
            b"[1]",
            b'{"tare": 1',
        )
    ],
)
def test_a_preset_tare_is_exact_or_refused(loaded, body, expected):
    world = loaded("sj101t", None, 0)
    world.sims["m"].set_decimals(2)
    world.sims["m"].set_capacity(20_000_000)
    world.run(ms=300)
    reply = world.post("/api/scales/1/preset-tare", body)
    assert reply.status in ((200,) if expected else (400, 422))
    assert world.get("/api/scales/1")["tare"] == (expected or 0)


@pytest.fixture
def silo(make_world):
    scales = [scale(n, "m", channel=n) for n in (1, 2, 3)] + [
        {"id": 9, "name": "Silo", "sum": [1, 2, 3]}
    ]
    world = make_world({"modules": [module("m", "sj101t")], "scales": scales})
    for channel in (1, 2, 3):
        world.sims["m"].set_load(100 * channel, channel)
    world.run_until_online()
    return world


def test_a_sums_tare_adds_to_its_members(silo):
    silo.post("/api/scales/1/tare")
    assert weights(silo.request("GET", "/api/scales/9")) == (600, 100, 500)
    assert weights(silo.post("/api/scales/9/tare")) == (600, 600, 0)
    assert weights(silo.post("/api/scales/9/clear-tare")) == (600, 100, 500)


def test_zeroing_a_sum_checks_all_members_first(silo):
    silo.sims["m"].set_load(300, 3, stable=False)
    members = silo.post("/api/scales/9/zero").json["error"]["members"]
    assert [each["code"] for each in members] == ["not-tried", "not-tried", "not-stable"]
    assert silo.get("/api/scales/9")["gross"] == 600


def test_zeroing_a_sum_reports_each_member(silo):
    silo.sims["m"].set_load(9000, 2)
    error = silo.post("/api/scales/9/zero").json["error"]
    assert [each["code"] for each in error["members"]] == [
        "not-tried",
        "outside-zero-range",
        "not-tried",
    ]
    assert silo.get("/api/scales/9")["gross"] == 9400
    assert error["message"] == "scale 2 (Scale 2): outside the zero range"
    silo.sims["m"].set_load(20, 2)
    reply = silo.post("/api/scales/9/zero")
    assert weights(reply) == (0, 0, 0) and all(each["done"] for each in reply.json["members"])
