"""What raises an alarm, and what ends it."""

from decimal import Decimal
from fractions import Fraction
from itertools import product
from types import SimpleNamespace

import pytest

from support.deck import PLATFORM, Deck, configuration
from support.world import module
from weighgate.features.alarms.alarm import ABOVE, BELOW, NOT_VALID
from weighgate.features.alarms.limits import Limits
from weighgate.features.alarms.watches import DaysWatch


def test_it_stays_until_it_is_over_and_acknowledged(make):
    silo = make()
    silo.weigh(2000)
    silo.acknowledge()  # in advance counts for nothing
    assert silo.state() == "quiet"
    silo.weigh(1999)
    silo.weigh(8000)
    assert (silo.state(), silo.get()["raised_by"], silo.get()["condition"]) == (
        "raised",
        "below",
        None,
    )
    silo.acknowledge()
    assert silo.state() == "quiet"
    silo.weigh(1500)
    silo.acknowledge()
    silo.weigh(1000)
    assert silo.state() == "acknowledged"
    silo.weigh(2000)
    assert silo.state() == "quiet"
    assert silo.history("event", "by", "value") == [
        ("raised", "below", 1999),
        ("acknowledged", "http", 8000),
        ("cleared", None, 8000),
        ("raised", "below", 1500),
        ("acknowledged", "http", 1500),
        ("cleared", None, 2000),
    ]


@pytest.mark.parametrize("limit", [{"below": 2000}, {"below": None, "above": 9000}])
@pytest.mark.parametrize("trouble", ["dead", "overload", "fault"])
def test_no_valid_weight_raises_it(make, limit, trouble):
    silo = make(**limit)
    silo.sim.power_off() if trouble == "dead" else silo.sim.set_condition(trouble)
    silo.world.run(1500)
    alarm = silo.get()
    assert (alarm["active"], alarm["raised_by"], alarm["value"]) == (True, "not-valid", None)
    assert alarm["reason"]


def test_a_module_that_dies_raises_an_acknowledged_alarm_again_but_only_once(make):
    silo = make()
    silo.weigh(1000)
    silo.acknowledge()
    silo.sim.set_condition("fault")
    silo.world.run(500)
    assert silo.state() == "raised"
    silo.acknowledge()
    for condition in ("ok", "fault", "ok"):
        silo.sim.set_condition(condition)
        silo.world.run(1000)
        assert silo.state() == "acknowledged"


def test_the_delay_begins_again_after_a_good_value_but_not_after_an_outage(make):
    silo = make(delay_ms=5000)
    silo.weigh(1000, 4500)
    silo.weigh(3000)
    silo.weigh(1000, 3000)
    silo.sim.set_condition("fault")
    silo.world.run(1900)
    assert silo.state() == "quiet"
    silo.world.run(400)
    assert silo.state() == "raised"


def test_hysteresis(make):
    silo = make(above=9000, hysteresis=100)
    for beyond, not_yet, back in ((1999, 2099, 2100), (9001, 8901, 8900)):
        silo.weigh(not_yet)
        assert silo.state() == "quiet"
        silo.weigh(beyond)
        silo.acknowledge()
        silo.weigh(not_yet)
        assert silo.state() == "acknowledged"
        silo.weigh(back)
        assert silo.state() == "quiet"


def test_limits_compare_as_fractions_do():
    for text, decimals in product(("-1.25", "0", "0.005", "20"), (-1, 0, 1, 3, 10)):
        low, high, size = (
            Limits(text, None, None),
            Limits(None, text, None),
            Fraction(10) ** -decimals,
        )
        near = int(Fraction(text) / size)
        for counts in range(near - 2, near + 3):
            assert low.judge(counts, decimals, 0) == BELOW * (counts * size < Fraction(text))
            assert high.judge(counts, decimals, 0) == ABOVE * (counts * size > Fraction(text))


def test_a_tare_counts_for_net_alone(make):
    silo = make({"id": 2, "scale": 1, "source": "gross", "below": 2000})
    assert silo.world.post("/api/scales/1/tare").status == 200
    silo.world.run(200)
    assert (silo.state(1), silo.state(2)) == ("raised", "quiet")


def test_a_module_with_a_unit_of_its_own(make):
    silo = make(site={"modules": [module("m", "tr010")]}, on_scale={"unit": "t"}, below=4.9995)
    silo.sim.set_decimals(0)
    silo.restart(ms=4000)
    silo.acknowledge()
    assert (silo.state(), silo.get()["value"], silo.get()["unit"]) == ("quiet", 5, "t")
    silo.weigh(4999)
    assert (silo.state(), silo.get()["value"]) == ("raised", Decimal("4.999"))


def test_a_flow_may_take_its_span_to_begin_and_has_a_sign(make):
    silo = make(on_scale={"flow": {"over_s": 15, "per": "s"}}, source="flow", below=-10)
    silo.world.run(16_000)
    assert (silo.state(), silo.get()["value"], silo.get()["unit"]) == ("quiet", 0, "kg/s")
    silo.weigh(4900)
    assert silo.state() == "quiet"
    silo.weigh(4700)
    assert silo.get()["raised_by"] == "below" and -21 < silo.get()["value"] < -18


def test_a_platforms_warning(make_world):
    alarms = [{"id": 1, "scale": PLATFORM, "source": "warning"}]
    world = make_world(configuration() | {"alarms": alarms})
    deck = Deck(world, gains=[1] * 4, dead=[0] * 4)
    assert not world.get("/api/alarms/1")["active"]
    deck.bear([30, -30, 0, 0], 6000)
    assert deck.read()["warnings"] and world.get("/api/alarms/1")["raised_by"] == "warning"


def test_days_left_count_only_while_they_are_known_and_the_scale_is_valid():
    tenths, scale = {9: 30}, SimpleNamespace(id=9, state=1)
    features = {"stock": SimpleNamespace(days_left_tenths=tenths.get)}
    watch = DaysWatch(scale, "days_left", Limits("3", None, None), features)
    assert (watch.judge(0), watch.text()) == (0, "3.0")
    tenths[9] = 29
    assert watch.judge(0) == BELOW
    scale.state = 0x80
    assert watch.judge(0) == NOT_VALID
    scale.state, tenths[9] = 1, None
    assert watch.judge(0) == NOT_VALID
    features.clear()
    assert watch.judge(0) == NOT_VALID


def test_the_history_is_short_and_gets_its_times_afterwards(make):
    silo = make()
    for counts in range(1000, 1008):
        silo.weigh(counts)
        silo.weigh(5000)
        silo.acknowledge()
    assert silo.history("time") == [(None,)] * 20
    silo.world.run(60_000)
    assert silo.world.post("/api/time", {"unix_s": 1_800_000_060}).status == 200
    silo.world.run(200)
    silo.restart()
    times = [time for (time,) in silo.history("time")]
    assert times == sorted(times) and times[0] < times[-1] == "2027-01-15T08:00:00Z"
