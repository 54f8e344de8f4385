"""Random platforms, calibrated by the routes, against exact fractions."""

import random
from fractions import Fraction

import pytest

from support.deck import PATH, PLATFORM
from support.world import module, scale
from weighgate.features.platforms.cell import Cell

CAPACITY, INTERVAL = 600, Fraction(1, 5)


class Rig:
    def __init__(self, make_world, rng, count):
        modules = [module("a", "sj101t"), module("b", "sj101t", address=2)][: 1 + (count > 10)]
        scales = [scale(n + 1, "ab"[n // 10], channel=n % 10 + 1) for n in range(count)]
        platform = {"id": PLATFORM, "sum": list(range(1, count + 1)), "capacity": CAPACITY}
        self.world = make_world({"modules": modules, "scales": [*scales, platform]})
        self.rng = rng
        self.cells = [cell for each in self.world.sims.values() for cell in each.cells][:count]
        self.gains = [Fraction(rng.randint(9700, 10_300), 10_000) for _ in self.cells]
        self.dead = [Fraction(rng.randint(-50_000, 900_000), 10_000) for _ in self.cells]
        for cell in self.cells:
            cell.decimals = 2

    def shares(self, over):
        """Random; with the weight `over` a cell, that one bears 55 to 90%."""
        parts = [Fraction(self.rng.randint(1, 100) ** 3) for _ in self.cells]
        if over is not None and len(parts) > 1:
            own = Fraction(self.rng.randint(55, 90), 100)
            parts = [Fraction(self.rng.randint(50, 100)) for _ in self.cells]
            parts[over] = (sum(parts) - parts[over]) * own / (1 - own)
        return [part / sum(parts) for part in parts]

    def put(self, weight, shares):
        for cell, gain, dead, share in zip(self.cells, self.gains, self.dead, shares):
            cell.load = round(100 * (dead + weight * share) * gain)
        self.world.run(ms=250)

    def step(self, name, **body):
        reply = self.world.post(PATH + name, body)
        assert reply.status == 200, reply.body


def solve_exactly(rows, total):
    rows = [[Fraction(each) for each in (*row, total)] for row in rows]
    for at in range(len(rows)):
        rows[at] = pivot = [each / rows[at][at] for each in rows[at]]
        rows = [
            row if row is pivot else [a - row[at] * b for a, b in zip(row, pivot)] for row in rows
        ]
    return [row[-1] for row in rows]


@pytest.mark.parametrize("seed", range(24))
def test_any_load_at_any_place_reads_within_one_interval(make_world, seed):
    rng = random.Random(seed)
    count = (4, 4, 3, 4, 6, 1, 2, 4, 8, 4, 4, 16)[seed % 12]
    rig, rises = Rig(make_world, rng, count), []
    rig.put(0, rig.shares(None))
    zeros = [cell.load for cell in rig.cells]
    rig.world.run_until_online()
    rig.step("")
    rig.step("/zero")
    for index in range(count):
        rig.put(200, rig.shares(index))
        rises.append([cell.load - zero for cell, zero in zip(rig.cells, zeros)])
        rig.step("/corner", member=index + 1, weight=200)
    rig.step("/finish")
    factors = solve_exactly(rises, 200)
    corners = [[int(n == index) for n in range(count)] for index in range(count)]
    trials = [(CAPACITY, shares) for shares in corners]
    trials += [(Fraction(rng.randint(0, 600_000), 1000), rig.shares(None)) for _ in range(25)]
    for weight, shares in trials:
        rig.put(weight, shares)
        served = Fraction(rig.world.get(f"/api/scales/{PLATFORM}")["gross"])
        exact = sum(f * (cell.load - zero) for f, cell, zero in zip(factors, rig.cells, zeros))
        assert served % INTERVAL == 0
        assert abs(served - exact) <= INTERVAL * Fraction(51, 100)
        assert abs(served - weight) <= INTERVAL


def test_a_cells_product_is_exact_to_a_fine_for_any_counts():
    rng = random.Random(1)
    for _ in range(3000):
        cell, interval = Cell(None), 2 * 10**14
        cell.set_factor(rng.randint(1, 10 ** rng.randint(8, 17)), interval)
        cell.zero, counts = (rng.randint(-(2**bits), 2**bits) for bits in (20, rng.randint(0, 31)))
        cell.weigh(counts)
        exact = Fraction((counts - cell.zero) * cell.factor * 1024, interval)
        assert abs(cell.load - exact) <= 0.51 + abs(counts - cell.zero) / 2**20
