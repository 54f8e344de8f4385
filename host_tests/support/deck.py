"""A platform on one SJ-101T in a World: loads in kg go on its deck, and its cells are out."""

from fractions import Fraction

from support.world import module, scale

PLATFORM = 20
PATH = f"/api/scales/{PLATFORM}/calibration"
GAINS = ("1.03", "0.97", "1.015", "0.98")
DEAD_COUNTS = (2100, 1850, 2400, -130)
HALFWAY = ((0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75))


def configuration(cells=4, more_scales=(), **settings):
    members = list(range(1, cells + 1))
    platform = {"id": PLATFORM, "name": "Floor", "sum": members, "unit": "kg"}
    platform |= {"capacity": 600, "interval": 0.2, **settings}
    scales = [scale(number, "rack", channel=number) for number in members]
    return {"modules": [module("rack", "sj101t")], "scales": [*scales, platform, *more_scales]}


def shares(x, y):
    return [(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y]


class Deck:
    def __init__(self, world, gains=GAINS, dead=DEAD_COUNTS, decimals=2):
        self.world, self.rack = world, world.sims["rack"]
        self.gains, self.dead = [Fraction(gain) for gain in gains], list(dead[: len(gains)])
        self.decimals = decimals
        for channel in range(1, len(gains) + 1):
            self.rack.set_decimals(decimals, channel)
        self.bear([0] * len(gains))

    def bear(self, loads, ms=1500):
        for index, load in enumerate(loads):
            counts = round(Fraction(load) * self.gains[index] * 10**self.decimals)
            self.rack.set_load(self.dead[index] + counts, index + 1)
        if ms:
            self.world.run(ms=ms)

    def put(self, weight, x=0.5, y=0.5, ms=1500):
        self.bear([weight * share for share in shares(x, y)], ms)

    def read(self):
        return self.world.get(f"/api/scales/{PLATFORM}")

    def gross(self):
        gross = self.read()["gross"]
        return gross if gross is None else float(gross)

    def step(self, name="", **body):
        reply = self.world.post(f"{PATH}/{name}".rstrip("/"), body)
        assert reply.status == 200, reply.body
        return reply.json

    def refusal(self, name, **body):
        reply = self.world.post(f"{PATH}/{name}".rstrip("/"), body)
        assert reply.status >= 400, reply.body
        return reply.json["error"]

    def begin(self, **body):
        self.put(0, ms=0)
        self.step(**body)
        return self.step("zero")

    def adjust_corners(self, places=HALFWAY, weight=200):
        self.begin()
        for member, place in enumerate(places, 1):
            self.put(weight, *place, ms=0)
            state = self.step("corner", member=member, weight=weight)
        return state

    def calibrate(self):
        self.adjust_corners()
        self.step("finish")
        self.put(0)
        return self

    def calibrate_as_tank(self):
        self.begin()
        self.put(200, ms=0)
        self.step("span", weight=200)
        self.step("finish")
        self.put(0)
        return self
