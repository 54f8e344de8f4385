"""A simulated silo beside the ledger that watches it, through outages, power cuts and zeroes."""

import json
import random
from collections import Counter
from datetime import datetime
from zoneinfo import ZoneInfo

from weighgate.features.stock.routes import _Report
from weighgate_tools.feed_silo import DAY_S, HOUR_S, FeedSilo
from weighgate_tools.silo_replay import Replay

BERLIN = "CET-1CEST,M3.5.0,M10.5.0/3"
NEW_YEAR_S = int(datetime(2027, 1, 1, tzinfo=ZoneInfo("Europe/Berlin")).timestamp())


def report(replay):
    """As the API gives it."""
    silo = replay.silo
    silo.scale.unit = lambda: "kg"
    return json.loads("".join(_Report(silo, silo.archive(), '{"id":1}').as_json()))


def unix_s(iso):
    return int(datetime.fromisoformat(iso.replace("Z", "+00:00")).timestamp())


def run(path, seed, kind, days):
    """Returns the simulator, the replay, the true use by local date, and a count of mishaps.

    About twice a week the power or the module fails, for a minute to eight hours. So it does for up
    to ten minutes in every third delivery. After a cut, the time may be unknown for up to 30 hours.
    """
    truth, replay, dice = FeedSilo(seed, kind), Replay(path, time_zone=BERLIN), random.Random(seed)
    used, mishaps = Counter(), Counter()
    begins_s = ends_s = told_s = zero_kg = deliveries = counted_kg = 0
    is_cut = is_off = False
    truth.long_gaps = []
    for now_s, kg in truth.readings(days * DAY_S):
        if now_s % HOUR_S == 0:
            before = datetime.fromtimestamp(NEW_YEAR_S + now_s - 1, ZoneInfo("Europe/Berlin"))
            used[f"{before:%Y-%m-%d}"] += truth.used_kg - counted_kg
            counted_kg = truth.used_kg
            if ends_s < now_s < (days - 2) * DAY_S and now_s > DAY_S:
                is_new, deliveries = len(truth.deliveries) > deliveries, len(truth.deliveries)
                if is_new and deliveries % 3 == 0:
                    delivery = truth.deliveries[-1]
                    begins_s = dice.randrange(delivery.begins_s, delivery.ends_s)
                    ends_s, is_cut = begins_s + dice.randrange(60, 600), dice.random() < 0.5
                elif dice.random() < 0.012:
                    begins_s = now_s + dice.randrange(HOUR_S)
                    ends_s, is_cut = begins_s + int(60 * 480 ** dice.random()), dice.random() < 0.5
                elif dice.random() < 0.001 and not is_new:
                    zero_kg += dice.uniform(-900, 900)
                    replay.silo.shifted = True
                    mishaps["zeroes"] += 1
                if begins_s >= now_s:
                    truth.long_gaps += [(begins_s, ends_s)] * (ends_s - begins_s > 120)
                    mishaps["power cuts" if is_cut else "outages"] += 1
        is_out = begins_s <= now_s < ends_s
        if is_out and is_cut:
            is_off = True
            continue
        if is_off:
            replay.restart()
            is_off, told_s = False, now_s + dice.choice((30, 30, 30, dice.randrange(30 * HOUR_S)))
        time_s = NEW_YEAR_S + now_s if now_s >= told_s else 0
        replay.take(None if is_out else kg - zero_kg, truth.step_s, time_s)
    return truth, replay, used, mishaps
