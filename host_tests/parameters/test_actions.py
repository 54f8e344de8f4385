from decimal import Decimal

import pytest

from support.bench_module import done, refusal


def is_accumulate_coil(frame):
    return frame[:4] == b"\x01\x05\x00\x0c"


def is_totals_command(frame):
    return frame[7:11] == b"GC\x04\x04"


ACCUMULATES = [
    ("accumulate", {}, is_accumulate_coil),
    ("change_totals", {"operation": "add"}, is_totals_command),
]


def test_tr010_holds_and_totals_while_the_served_weight_goes_on(bench):
    it = bench("tr010")
    it.load(700)
    assert done(it.do("hold"))["values"] == {"holding": True}
    done(it.do("accumulate"))
    it.load(200)
    assert done(it.do("change_totals", operation="add"))["values"] == {"total_count": 2}
    values = it.values()
    assert (values["held_net"], values["total_net"], it.scale()["net"]) == (700, 900, 200)
    assert done(it.do("switch_hold"))["values"] == {"holding": False}
    assert done(it.do("clear_totals"))["values"] == {"total_count": 0}


@pytest.mark.parametrize("action, arguments, is_it", ACCUMULATES)
def test_after_a_lost_reply_the_outcome_is_read_back(bench, action, arguments, is_it):
    it = bench("tr010")
    it.load(700)
    it.lose_reply(is_it)
    assert done(it.do(action, **arguments))["values"] == {"total_count": 1}
    it.lose_request(is_it)
    assert refusal(it.do(action, **arguments))[0] == "not-applied"
    assert (sum(map(is_it, it.sent())), it.value("total_count")) == (2, 1)


@pytest.mark.parametrize("action, arguments, is_it", ACCUMULATES)
def test_an_outcome_that_cannot_be_read_back_is_unknown(bench, action, arguments, is_it):
    it = bench("tr010")
    it.load(700)
    it.lose_reply(lambda frame: is_it(frame) and not it.sim.power_off())
    assert refusal(it.do(action, **arguments))[0] == "unknown-outcome"
    assert sum(map(is_it, it.sent())) == 1


def test_tr010_result_codes_come_back_in_words(bench):
    it = bench("tr010")
    it.load(10, stable=False)
    assert refusal(it.do("tare")) == ("not-stable", "not stable")
    assert "stable net weight" in refusal(it.do("accumulate"))[1]
    it.load(50000)
    assert refusal(it.do("zero")) == ("outside-zero-range", "outside the zero range")
    it.sim.commands.write_protected = True
    reply = it.do("set_factor", factor=2)
    assert "write-protect switch" in refusal(reply)[1] and reply.json["error"]["result"] == "0x2002"


def test_tr010_ranges_keep_their_own_settings(bench):
    it = bench("tr010")
    done(it.set(decimals=2))
    assert done(it.do("switch_range", range=1))["values"] == {"range": 1}
    assert (it.scale()["quality"], it.check()["decimals"]) == ("fault", 0)
    done(it.do("switch_range", range=0))
    it.check()
    done(it.do("switch_range", range=2, copy=True))
    assert (it.value("range"), it.scale()["decimals"]) == (2, 2)
    done(it.do("reset_range"))
    assert (it.scale()["quality"], it.check()["decimals"]) == ("fault", 0)


@pytest.mark.parametrize("protocol", ["mavin-ascii", "modbus-rtu"])
def test_mavin_counts_pieces_and_forces_a_zero(bench, protocol):
    it = bench("mavin", protocol)
    it.load(500)
    assert done(it.do("set_count_sample", pieces=20))["values"] == {"piece_count": 20}
    it.load(60000, stable=False)
    assert it.value("piece_count") == 2400
    done(it.do("force_zero"))
    assert it.scale()["gross"] == 0


def test_a_forced_zero_is_not_sent_twice(bench):
    it = bench("mavin")
    it.lose_reply(lambda frame: frame[1:2] == b"R")
    assert refusal(it.do("force_zero"))[0] == "unknown-outcome"
    assert sum(frame[1:2] == b"R" for frame in it.sent()) == 1


def test_mavin_hears_nothing_for_three_seconds_after_a_restart(bench):
    it = bench("mavin")
    it.world.later(
        1000, lambda: seen.extend(it.world.site.scales.find(n).quality() for n in (1, 2))
    )
    seen = []
    done(it.do("restart"))
    ours = [(at, frame) for at, way, frame in it.world.line.transcript if way == "out"]
    ours = [(at, frame) for at, frame in ours if frame[0] == 0x11]
    index = [frame[1:2] for _, frame in ours].index(b"S")
    assert ours[index + 1][0] - ours[index][0] >= 3_000_000
    assert seen == ["starting", "ok"]


def test_a_factory_reset_drops_the_held_tare(bench):
    it = bench("gm7701")
    done(it.set(filter_level=9))
    done(it.world.post("/api/scales/1/preset-tare", {"tare": 5}))
    done(it.do("factory_reset"))
    assert (it.value("filter_level"), it.scale()["tare"]) == (4, 0)
    assert "tare was dropped" in it.scale()["notice"]


@pytest.mark.parametrize(
    "action, arguments, words",
    [
        ("set_factor", {}, "factor: it is missing"),
        ("set_factor", {"factor": 0}, "0.000001 to"),
        ("correct_gravity", {"gravity": 98}, "9.700000 to 9.900000 m/s2"),
        ("hold", {"to": "on"}, "hold takes no argument"),
        ("calibrate_span", {"weight": 0}, "weight: 0 is not possible"),
        ("calibrate_span", {"weight": 10**7}, "more than the scale's capacity"),
        ("explode", {}, "has no action explode"),
    ],
)
def test_bad_arguments_are_refused(bench, action, arguments, words):
    assert words in refusal(bench("tr010").do(action, **arguments))[1]


def test_gravity_correction_changes_the_weight(bench):
    it = bench("tr010")
    it.load(90000)
    assert done(it.do("correct_gravity", gravity="9.78"))["values"] == {
        "local_gravity": Decimal("9.78")
    }
    assert it.scale()["gross"] == it.sim.held() > 90000
