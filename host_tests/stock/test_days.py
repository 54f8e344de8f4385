"""Days, hours and their limits, on replayed readings."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from support.silo_year import BERLIN, NEW_YEAR_S, report, unix_s
from weighgate.features.stock.config import parse_zone
from weighgate.features.stock.zone import Zone
from weighgate_tools.silo_replay import Replay

HOUR_S, DAY_S = 3600, 86_400


class Steady:
    """It uses 60 kg an hour."""

    def __init__(self, path, now_s=NEW_YEAR_S):
        self.replay, self.now_s, self.kg = Replay(path / "s", time_zone=BERLIN), now_s, 30_000

    def run(self, hours, is_told=True, clock_error_s=0):
        for _ in range(round(60 * hours)):
            self.now_s, self.kg = self.now_s + 60, self.kg - 1
            self.replay.take(self.kg, 60, is_told and self.now_s + clock_error_s)

    def off(self, hours):
        self.now_s, self.kg = self.now_s + hours * HOUR_S, self.kg - 60 * hours
        self.replay.restart()

    def used(self):
        return {day["date"][5:]: day["used"] for day in report(self.replay)["days"]}


@pytest.mark.parametrize(
    "name, rule",
    [
        ("Europe/Berlin", BERLIN),
        ("America/New_York", "EST5EDT,M3.2.0,M11.1.0"),
        ("America/Santiago", "<-04>4<-03>,M9.1.6/24,M4.1.6/24"),
        ("America/Havana", "CST5CDT,M3.2.0/0,M11.1.0/1"),
        ("Australia/Lord_Howe", "<+1030>-10:30<+11>-11,M10.1.0,M4.1.0"),
        ("Asia/Kathmandu", "<+0545>-5:45"),
        ("Asia/Shanghai", "CST-8"),
    ],
)
def test_days_begin_when_the_time_zone_database_says(name, rule):
    zone, real = Zone(rule, parse_zone(rule)), ZoneInfo(name)
    for day in range(NEW_YEAR_S // DAY_S, NEW_YEAR_S // DAY_S + 4 * 366):
        start_s = zone.start_s(day)
        dates = [datetime.fromtimestamp(start_s + at, real).toordinal() - 719_163 for at in (-1, 0)]
        assert dates == [day - 1, day] == [zone.day(start_s - 1), zone.day(start_s)]


@pytest.mark.parametrize("date, hours", [("03-28", 23), ("10-31", 25)])
def test_a_day_of_changing_clocks_has_its_own_length(tmp_path, date, hours):
    silo = Steady(tmp_path, unix_s(f"2027-{date}T00:00:00Z") - DAY_S)
    silo.run(55)
    assert silo.used()[date] == pytest.approx(60 * hours, abs=2)


def test_what_came_before_the_time_was_known_finds_its_day(tmp_path):
    silo = Steady(tmp_path)
    silo.run(60, False)
    silo.kg += 5000
    delivered_s = silo.now_s
    silo.run(180, False)  # more steps than are kept apart
    assert silo.used() == {} and report(silo.replay)["deliveries"][0]["time"] is None
    silo.run(1)
    found = report(silo.replay)
    assert [day["used"] for day in found["days"][1:10]] == pytest.approx([1440] * 9, abs=10)
    assert [day["date"] for day in found["days"] if day["delivered"]] == ["2027-01-03"]
    assert abs(unix_s(found["deliveries"][0]["began"]) - delivered_s) < 200


def test_use_while_it_was_off_is_spread_over_those_days_and_marked(tmp_path):
    silo = Steady(tmp_path)
    silo.run(36)
    silo.off(48)
    silo.run(40)
    found = report(silo.replay)
    assert [day["used"] for day in found["days"][1:5]] == pytest.approx([1440] * 4, abs=12)
    assert [day["estimated"] for day in found["days"]] == [False, True, True, True, False, False]
    assert [hour["level"] for hour in found["hours"]].count(None) == 47
    assert silo.replay.silo.book.use_a_day == pytest.approx(1440, rel=0.01)


def test_a_restart_before_the_time_is_known_makes_earlier_times_uncertain(tmp_path):
    silo = Steady(tmp_path)
    for _ in range(2):
        silo.off(1)
        silo.run(1, False)
        silo.kg += 5000
        silo.run(1, False)
    silo.run(1)
    assert [each["time_uncertain"] for each in report(silo.replay)["deliveries"]] == [True, False]


def test_a_clock_that_was_wrong_for_a_while_loses_no_use(tmp_path):
    silo = Steady(tmp_path)
    silo.run(54)
    silo.run(2, clock_error_s=30 * DAY_S)
    silo.run(20)
    used = silo.used()
    assert list(used) == ["01-01", "01-02", "01-03", "01-04"]
    assert used["01-03"] == pytest.approx(1440, abs=2)
    assert sum(used.values()) == silo.replay.silo.book.used - silo.replay.silo.book.step[1]


def test_a_small_rise_that_stays_becomes_a_correction(tmp_path):
    replay = Replay(tmp_path / "s")
    for minute in range(3 * 1440):
        replay.take(5000 + 300 * min(minute // 60, 1) + 300 * (minute > 1600), 60, 0)
    found = report(replay)
    assert [(each["kind"], each["amount"]) for each in found["corrections"]] == [("drift", 300)] * 2
    assert not found["deliveries"]
