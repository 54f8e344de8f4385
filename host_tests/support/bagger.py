"""A gateway on a fake clock whose filler feeds a simulated hopper."""

from decimal import Decimal

from support.world import module, scale
from weighgate_tools.hopper import STEP_S, Build, Hopper

FILLER = {"id": 1, "name": "Bagger", "scale": 1, "target": 25, "fine_from": 21, "tolerance": 0.1}
URL = "/api/fillers/1"


def site(more=None, **filler):
    return {
        "modules": [module("m", "gm7701", protocol="modbus-rtu", poll_ms=10)],
        "scales": [scale(1, "m")],
        "fillers": [FILLER | filler],
        **(more or {}),
    }


class Bagger:
    """With no `build`, the test sets the weight itself."""

    def __init__(self, world, build=None):
        self.world, self.sim = world, world.sims["m"]
        self.sim.set_decimals(3)
        self.sim.set_load(0)
        self.hopper = build and Hopper(build, now_s=world.clock.now_us / 1e6)
        self.wake()

    def wake(self):
        self.world.run_until(lambda: self.world.site.scales.find(1).decimals() == 3)
        self.world.run(100)
        if self.hopper:
            self._step()

    def _step(self):
        hopper = self.hopper
        hopper.coarse, hopper.fine, hopper.discharge = self.outputs()
        hopper.run_to(self.world.clock.now_us / 1e6)
        self.sim.set_load(round(1000 * hopper.shown_kg), stable=hopper.stable)
        self.world.later(1000 * STEP_S, self._step)

    def outputs(self):
        """As a PLC reads them."""
        bits = self.world.registers(901, 1)[0]
        return bool(bits & 1), bool(bits & 2), bool(bits & 4)

    def get(self):
        return self.world.get(URL)

    def ask(self, word, body=None, status=200):
        reply = self.world.post(f"{URL}/{word}", body)
        assert reply.status == status, reply.body
        return reply.json if status == 200 else reply.json["error"]

    def weigh(self, kg, ms=500, stable=True):
        self.sim.set_load(int(1000 * Decimal(str(kg))), stable=stable)
        self.world.run(ms)

    def finish(self, within_ms=60_000):
        """The last fill, once the filler is idle."""
        self.world.run_until(lambda: not self.world.registers(901, 1)[0] & 8, within_ms)
        self.world.run(200)
        return self.get()["last"]

    def fill_by_hand(self, kg, body=None):
        """It is cut off at the target, and then settles at `kg`."""
        self.weigh(0)
        target = self.ask("start", body)["target"]
        self.weigh(target * Decimal("0.9"), 1000)
        self.weigh(target, 200)
        self.weigh(kg)
        return self.finish()

    def records(self):
        return self.world.get("/api/weighings")["weighings"]


PHYSICS = Build()
