from fractions import Fraction

import pytest

from support.deck import PATH, PLATFORM, Deck, configuration
from support.world import module, scale

SILO = {"capacity": 30_000, "interval": 10}


class Steps:
    def __init__(self, world, scale_id):
        self.world, self.base = world, f"/api/scales/{scale_id}"

    def guide(self, step="", **body):
        reply = self.world.post(f"{self.base}/calibration/{step}".rstrip("/"), body)
        assert reply.status == 200, reply.body

    def take(self, method, **body):
        """The reply, or a refusal's code and message."""
        reply = self.world.post(f"{self.base}/silo-calibration/{method}", body)
        return (
            reply.json if reply.status == 200 else "{code} {message}".format(**reply.json["error"])
        )

    def gross(self):
        return self.world.get(self.base)["gross"]


class Silo(Steps):
    """30 t on four legs that count in kg, each with the same wrong `gain`."""

    def __init__(self, world, gain, dead):
        super().__init__(world, PLATFORM)
        self.deck = Deck(world, [gain] * 4, [dead] * 4, decimals=0)

    def hold(self, kg):
        self.deck.put(kg, 0.47, 0.52)
        return self.gross()

    def cancel(self):
        assert self.world.request("DELETE", PATH).status == 200


class Cells(Steps):
    """Modules whose signal rises by 1 µV for each `kg_a_microvolt`, and which read that as 1."""

    def __init__(self, world, scale_id, kg_a_microvolt):
        super().__init__(world, scale_id)
        self.kg_a_load = Fraction(kg_a_microvolt) * len(world.sims)
        for sim in world.sims.values():
            sim.set_decimals(0)
        world.run_until_online()

    def hold(self, kg, stable=True):
        for sim in self.world.sims.values():
            sim.set_load(round(kg / self.kg_a_load), stable=stable)
        self.world.run(1500)
        return self.gross()


@pytest.fixture
def make_silo(make_world):
    return lambda gain="1.04", dead=0: Silo(make_world(configuration(**SILO)), gain, dead)


@pytest.fixture
def make_module(make_world):
    """Four cells of 10 t and 2 mV/V on 5 V: 40 t give 10 mV."""

    def make(model, protocol=None):
        line = {"poll_ms": 100} | ({"protocol": protocol} if protocol else {})
        site = {"modules": [module("m", model, **line)], "scales": [scale(1, "m", channel=1)]}
        return Cells(make_world(site), 1, 4)

    return make


@pytest.fixture
def make_legs(make_world):
    """Two cells of 20 t and 2 mV/V on 5 V, each on a module of its own."""

    def make(*models):
        modules = [module(f"m{at}", it, address=at, poll_ms=100) for at, it in enumerate(models, 1)]
        scales = [scale(1, "m1"), scale(2, "m2"), {"id": 9, "sum": [1, 2], "unit": "kg", **SILO}]
        return Cells(make_world({"modules": modules, "scales": scales}), 9, 2)

    return make
