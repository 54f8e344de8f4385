from contextlib import ExitStack

import pytest

from support.variants import one_scale
from support.world import World


class Site(World):
    def weigh(self, counts, ms=300):
        self.sims["m"].set_load(counts)
        self.run(ms)

    def is_on(self, number=1):
        """The API and the PLC's bit must agree."""
        (state,) = [it for it in self.get("/api/setpoints")["setpoints"] if it["id"] == number]
        word, bit = divmod(number - 1, 16)
        registers = self.registers(800, 4)
        assert registers[word] >> bit & 1 == state["on"]
        assert registers[2 + word] >> bit & 1 == state["valid"]
        return state["on"]

    def states_at(self, *loads):
        return [self.weigh(load) or self.is_on() for load in loads]


@pytest.fixture
def start(tmp_path):
    """`start(on_at=..., off_at=...)` is set-point 1, "High", on scale 1 of module "m"."""
    with ExitStack() as stack:

        def start_site(site=None, load=0, **values):
            config = {"setpoints": [{"id": 1, "name": "High", "scale": 1, **values}]}
            world = stack.enter_context(Site(tmp_path, config | (site or one_scale("gm7701"))))
            world.sims["m"].set_load(load)
            return world

        yield start_site
