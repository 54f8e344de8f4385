import math
import random
from types import SimpleNamespace

import pytest

from support.deck import PLATFORM, shares
from support.fake_broker import BASE, Broker
from weighgate.features.mqtt import link as mqtt_link
from weighgate.features.platforms import watch
from weighgate.net import outbound

WARNING_BIT = 0x100


def warnings(deck):
    found = [(each["code"], each["member"]) for each in deck.read()["warnings"]]
    assert bool(deck.world.registers(98 + 4 * PLATFORM, 1)[0] & WARNING_BIT) == bool(found)
    return found


def bind_a_leg(deck):
    deck.bear([125, 130, 60, 122], 50_000)
    assert not warnings(deck)
    deck.world.run(ms=12_000)


def wedge_the_deck(deck):
    deck.bear([-5, -5, 15, -5], 6000)


def creep(deck):
    deck.put(200, ms=11_000)
    for step in range(110):
        deck.bear([50, 50, 50 + step * 0.3, 50], 200)


def crackle(deck):
    rng = random.Random(1)
    for _ in range(320):
        deck.bear([0, 0, rng.uniform(-1, 1), 0], 100)


def freeze(deck):
    for load in range(0, 60):
        deck.bear([load, load, 0, load], 100)


FAULTS = {
    "imbalance": (bind_a_leg, "binding pipe"),
    "zero-return": (wedge_the_deck, "dirt"),
    "drift": (creep, "moisture"),
    "noise": (crackle, "loose terminal"),
    "still": (freeze, "transport lock"),
}


@pytest.mark.parametrize("code", FAULTS)
def test_each_fault_is_named_everywhere_and_passes(make_deck, code):
    deck = make_deck(site={"metrics": {}}).calibrate_as_tank()
    fault, words = FAULTS[code]
    fault(deck)
    assert warnings(deck) == [(code, 3)] and deck.read()["quality"] == "ok"
    (advice,) = [each for each in deck.world.get("/api/diagnosis")["advice"] if "member" in each]
    assert (advice["code"], advice["scale"], advice["member"]) == ("cell-" + code, PLATFORM, 3)
    assert "scale 3 (Scale 3)" in advice["message"] and words in advice["message"]
    sample = f'weighgate_cell_warning{{scale="20",name="Floor",member="3",code="{code}"}} 1'
    assert sample in deck.world.request("GET", "/metrics").body.decode()
    deck.put(300)
    deck.put(0, ms=6000)
    for _ in range(2700):  # ten minutes
        watch.look(deck.world.site.scales.find(PLATFORM))
    assert not warnings(deck)


def test_a_warning_goes_to_the_broker_at_once(make_deck, monkeypatch):
    broker = Broker()
    monkeypatch.setattr(mqtt_link, "socket", SimpleNamespace(socket=broker.socket))
    monkeypatch.setattr(outbound, "is_ready", broker.is_ready)
    mqtt = {"host": "127.0.0.1", "interval_ms": 600_000}
    deck = make_deck({"gains": [1] * 4, "dead": [0] * 4}, site={"mqtt": mqtt})
    wedge_the_deck(deck)
    last = broker.take(f"{BASE}/scales/{PLATFORM}")[-1]
    assert last["warnings"] == [{"code": "zero-return", "member": 3}]


def floor_jobs(rng):
    """Pallets set down anywhere, drums filled where they stand, and people crossing."""
    place = rng.choice([(rng.uniform(0.03, 0.97), rng.uniform(0.03, 0.97)), (0.9, 0.1), (1, 1)])
    weight, kind = rng.uniform(5, 590), rng.randrange(3)
    if kind == 0:
        for look in range(rng.randint(10, 900)):
            yield weight * (1 + 0.02 * math.exp(-look / 3) * math.cos(2 * look)), shares(*place)
    elif kind == 1:
        looks, place = rng.randint(20, 900), [min(each, 0.9) for each in place]
        for look in range(looks + 30):
            yield weight * min(look / looks, 1), shares(*place)
    else:
        for look in range(12):
            yield rng.uniform(70, 90), shares(look / 11, place[1])


def vessel_jobs(rng):
    """Filled and emptied, heaped to one side and stirred; at times someone stands on its rim."""
    full, looks = rng.uniform(100, 500), rng.randint(50, 2500)
    heap, stirred = shares(rng.uniform(0.44, 0.56), rng.uniform(0.44, 0.56)), rng.randrange(2)
    for look in range(3 * looks):
        wave = stirred * 0.03 * math.sin(look)
        parts = [share + wave * sign for share, sign in zip(heap, (1, -1, 1, -1))]
        if look % 1000 < 100:
            parts = shares(0.2, 0.2)
        yield full * min(look / looks, 1, 3 - look / looks), parts


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [floor_jobs, vessel_jobs])
def test_an_ordinary_day_raises_none(deck, jobs):
    """24 hours of samples go straight to the members, which spares simulating the wire."""
    deck.calibrate() if jobs is floor_jobs else deck.calibrate_as_tank()
    rng, world, looks = random.Random(5), deck.world, 0
    platform = world.site.scales.find(PLATFORM)
    cells = list(zip(platform.members, deck.dead, map(float, deck.gains)))
    while looks < 86_400_000 // watch.LOOK_MS:
        for weight, parts in [*jobs(rng), *[(0, shares(0, 0))] * rng.randint(0, 300)]:
            world.clock.advance(1000 * watch.LOOK_MS)
            platform.modules[0].sampled_ms = world.clock.ticks_ms()
            for (member, dead, gain), share in zip(cells, parts):
                counts = dead + 100 * weight * share * gain + rng.uniform(-3, 3)
                member.publish(round(counts), 0, member.state)
            world.site.scales.settle()
            watch.look(platform)
            assert platform.state & 1 and not platform.warning, (looks, platform.warnings())
            looks += 1
