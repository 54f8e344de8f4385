"""A simulated year against its true ledger. Run with -s for the figures."""

from collections import Counter

import pytest

from support.silo_year import NEW_YEAR_S, report, run, unix_s

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("kind", ["barn", "mill"])
def test_each_delivery_is_found_once_and_each_month_is_within_one_percent(tmp_path, kind):
    truth, replay, used, mishaps = run(tmp_path / "stock", 1, kind, 365)
    found = report(replay)
    assert min(mishaps[each] for each in ("outages", "power cuts", "zeroes")) > 5
    assert len(found["deliveries"]) == len(truth.deliveries) > 25
    errors = []
    for true, booked in zip(truth.deliveries, found["deliveries"]):
        errors.append(abs(booked["amount"] / true.kg - 1))
        if any(begins < true.ends_s and true.begins_s < ends for begins, ends in truth.long_gaps):
            assert booked["unwatched"]
        if not booked["time_uncertain"]:
            assert unix_s(booked["began"]) - 300 < NEW_YEAR_S + true.begins_s
            assert unix_s(booked["time"]) > NEW_YEAR_S + true.ends_s
    true_months, months = Counter(), Counter()
    for day in found["days"]:
        months[day["date"][:7]] += day["used"]
        true_months[day["date"][:7]] += used[day["date"]]
    month_errors = [abs(months[month] / true_months[month] - 1) for month in months]
    print(f"\n{kind}: {len(errors)} deliveries, worst {max(errors):.2%}", dict(mishaps), end="")
    print(f"; worst month {max(month_errors):.2%}; {replay.path.stat().st_size} bytes")
    assert len(months) == 12 and max(errors + month_errors) < 0.01
    assert (len(found["days"]), len(found["hours"])) == (365, 168)
    assert found["days"][0]["opening"] == replay.silo.book.opening


def test_a_silo_that_stands_books_nothing(tmp_path):
    book = run(tmp_path / "stock", 1, "idle", 60)[1].silo.book
    assert (book.used, book.delivered) == (0, 0)
