"""The schedule: gaps, rate limits, back-off and freshness."""

from itertools import pairwise

import pytest

from support.variants import all_variants, every_variant, one_scale
from support.world import module, scale


def requests(line):
    return [(start_us, data) for start_us, direction, data in line.transcript if direction == "out"]


def quality(world, scale_id=1):
    return world.site.scales.find(scale_id).quality()


def test_seven_variants_share_a_port_and_keep_every_gap_and_limit(make_world):
    world = make_world(all_variants())
    for number in range(1, 8):
        world.sims[f"m{number}"].set_load(1000 * number)
    world.run(ms=12_000)
    assert [each["net"] for each in world.get("/api/scales")["scales"]] == list(
        range(1000, 8000, 1000)
    )
    assert [each.last_breach for each in (world.line, *world.sims.values()) if each.breaches] == []
    assert [each["last_error"] for each in world.get("/api/modules")["modules"]] == [None] * 7


def test_a_dead_port_does_not_slow_another(make_world):
    modules = [module(name, "gm7701", port=name, poll_ms=20) for name in ("a", "b")]
    world = make_world({"modules": modules, "scales": [scale(1, "a"), scale(2, "b")]})
    world.sims["a"].power_off()
    world.run(ms=2000)
    dead, live = world.get("/api/modules")["modules"]
    assert (dead["state"], dead["polls_per_s"], dead["last_error"]) == ("offline", 0, "no reply")
    assert live["state"] == "online" and 49 <= live["polls_per_s"] <= 51


def test_a_reply_ends_at_its_length_and_one_gap_follows(make_world):
    world = make_world(one_scale("gm7701", "modbus-rtu", baud=115200, format="8N1", poll_ms=0))
    world.run_until_online()
    world.line.transcript = []
    world.run(ms=200)
    wire_us = (8 + 13) * 10 / 0.1152 + 2 * 1750
    periods = [later[0] - earlier[0] for earlier, later in pairwise(requests(world.line))]
    assert wire_us <= min(periods) <= max(periods) < wire_us + 87


def test_sj101t_is_never_asked_more_than_ten_times_a_second(make_world):
    world = make_world(one_scale("sj101t", poll_ms=0))
    world.line.transcript = []
    world.run(ms=1000)
    assert world.post("/api/scales/1/zero").status == 200
    starts = [start_us for start_us, _ in requests(world.line)]
    assert min(later - earlier for earlier, later in pairwise(starts)) >= 100_000


@every_variant
def test_offline_from_boot_and_one_second_after_the_last_sample(make_world, model, protocol):
    world = make_world(one_scale(model, protocol))
    first = world.get("/api/scales/1")
    assert (first["quality"], first["net"], first["age_ms"]) == ("offline", None, None)
    world.run_until_online()
    world.sims["m"].power_off()
    world.run(ms=50)
    world.run(ms=990 - world.get("/api/scales/1")["age_ms"])
    assert world.registers(102, 1)[0] & 0xF1 == 0x01
    world.run(ms=12)
    assert world.registers(102, 1)[0] & 0xF1 == 0x80
    assert world.get("/api/scales/1")["reason"] == "module m: no reply"


@pytest.mark.parametrize(
    "settings, limit_ms", [({"poll_ms": 2000}, 6000), ({"offline_ms": 400}, 400)]
)
def test_the_limit_is_three_cycles_or_as_configured(make_world, settings, limit_ms):
    world = make_world(one_scale("gm7701", **settings))
    world.run_until_online()
    world.sims["m"].power_off()
    assert world.run_until(lambda: world.registers(102, 1)[0] & 0x80) == pytest.approx(
        limit_ms, abs=25
    )


def test_a_stalled_poller_serves_nothing_and_stops_the_heartbeat_and_watchdog(make_world):
    world = make_world(one_scale("tr010"))
    world.run(ms=2500)
    assert world.registers(1, 1)[0] > 20 and world.clock.now_us - world.platform.fed_us < 1_100_000
    world.site.ports[0].step = lambda: (world.clock.now_us + 1000) % 2**30
    world.run(ms=1500)
    beats, fed_us = world.registers(1, 1), world.platform.fed_us
    world.run(ms=5000)
    assert (world.registers(1, 1), world.platform.fed_us) == (beats, fed_us)
    assert world.registers(100, 2) == [0x8000, 0]


def test_a_read_expires_weights_even_if_no_timer_ever_fires(make_world):
    world = make_world(one_scale("tr010"))
    world.run_until_online()
    world.clock.advance(1_000_000)
    assert world.registers(100, 2) == [0x8000, 0]


def test_a_crash_in_the_poll_path_is_logged_and_polling_resumes(make_world):
    world = make_world(one_scale("tr010"))
    world.run_until_online()
    driver = world.site.modules[0].driver
    driver.decode = lambda *arguments: 1 // 0
    world.run(ms=1500)
    del driver.decode
    assert "ZeroDivisionError" in world.get("/api/status")["errors"][0]["message"]
    assert quality(world) == "offline"
    world.run_until(lambda: quality(world) == "ok")


def test_a_crashed_task_is_logged_and_restarted(make_world):
    world = make_world({})
    runs = []

    async def job():
        runs.append(1)
        if len(runs) < 3:
            raise KeyError("gone")

    async def start():
        world.gateway.spawn("job", job)

    world.wait(start())
    world.run(ms=10_000)
    (error,) = world.get("/api/status")["errors"]
    assert (len(runs), error["source"], error["count"]) == (3, "job", 2)


@every_variant
def test_back_off_and_return_with_new_decimals(make_world, model, protocol):
    world = make_world(one_scale(model, protocol))
    world.sims["m"].set_load(1500)
    world.run_until_online()
    world.line.tamper = lambda request, replies: []
    world.run(ms=20_000)
    world.line.transcript = []
    world.run(ms=30_000)
    starts = [start_us for start_us, _ in requests(world.line)]
    assert all(3_400_000 < later - earlier <= 5_000_000 for earlier, later in pairwise(starts))
    assert len(starts) >= 6
    world.sims["m"].set_decimals(2)
    world.line.tamper = None
    world.run_until(lambda: quality(world) == "ok", within_ms=6000)
    assert world.get("/api/scales/1")["net"] == 15


@every_variant
def test_decimals_are_read_again_now_and_then(make_world, model, protocol):
    world = make_world(one_scale(model, protocol))
    world.run_until_online()
    world.sims["m"].set_decimals(1)
    world.run_until(lambda: world.registers(103, 1) == [1], within_ms=10_500)


def test_many_lost_modules_cannot_push_a_live_one_offline(make_world):
    modules = [module(f"m{n}", "tr010", address=n) for n in range(1, 33)]
    world = make_world({"modules": modules, "scales": [scale(1, "m1")]})
    for number in range(2, 33):
        world.sims[f"m{number}"].power_off()
    world.run_until(lambda: quality(world) == "ok", within_ms=500)
    for _ in range(600):
        world.run(ms=50)
        assert quality(world) == "ok"


def served_through(world, loads):
    """What is served after each of as many polls."""
    served = []
    for counts in loads:
        world.sims["m"].set_load(counts)
        asked = world.sims["m"].requests
        world.run_until(lambda asked=asked: world.sims["m"].requests > asked)
        world.run(ms=50)
        served.append(world.get("/api/scales/1")["net"])
    return served


def test_confirm_jump_holds_back_a_lone_spike_but_follows_a_step_and_a_ramp(make_world):
    config = one_scale("sj101t")
    config["scales"][0]["confirm_jump"] = 100
    world = make_world(config)
    world.run_until(lambda: quality(world) == "ok")
    assert served_through(world, [50, 9000, 60]) == [50, 50, 60]
    assert served_through(world, [5000, 5010]) == [60, 5010]
    assert served_through(world, [6000, 7000, 8000, 9000]) == [5010, 7000, 7000, 9000]


@pytest.mark.parametrize("above", [{}, {"capacity": 30000, "interval": 1}], ids=["sum", "platform"])
def test_a_weight_that_a_jump_contradicts_is_not_stable(make_world, above):
    config = one_scale("sj101t", poll_ms=200)
    config["scales"][0]["confirm_jump"] = 100
    config["scales"].append({"id": 9, "sum": [1], "unit": "kg", **above})
    world = make_world(config)
    world.sims["m"].set_load(50)

    def served():
        return [(each["net"], each["stable"]) for each in world.get("/api/scales")["scales"]]

    world.run(ms=3000)
    assert served() == [(50, True)] * 2
    served_through(world, [9000])
    assert served() == [(50, False)] * 2
    assert served_through(world, [50]) == [50]
    world.run(ms=3000)
    assert served() == [(50, True)] * 2


@pytest.fixture
def crowded(make_world):
    """A port whose round takes most of a second."""
    modules = [module(f"m{n}", "tr010", address=n) for n in range(1, 21)]
    modules += [module("rack", "sj101t", address=21), module("belt", "gm7701", address=22)]
    world = make_world({"modules": modules, "scales": [scale(1, "rack"), scale(2, "belt")]})
    world.run_until_online()
    return world


def test_on_a_crowded_port_the_regular_checks_take_no_scale_offline(crowded):
    for _ in range(500):
        crowded.run(ms=50)
        assert quality(crowded, 2) == "ok"
        assert crowded.get("/api/scales/2")["age_ms"] < 1600


def test_on_a_crowded_port_a_zero_is_read_back_in_time(crowded):
    crowded.sims["rack"].set_load(40)
    assert crowded.post("/api/scales/1/zero").json["gross"] == 0
