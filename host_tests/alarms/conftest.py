import json

import pytest

from support.world import module, scale

LOW = {"id": 1, "name": "Order feed", "scale": 1, "below": 2000}


class Silo:
    """One GM7701 that reads whole kg, and starts with 5000."""

    def __init__(self, world):
        self.world, self.sim = world, world.sims["m"]
        self.sim.set_load(5000)
        world.run(500)

    def weigh(self, counts, ms=500):
        self.sim.set_load(counts)
        self.world.run(ms)

    def get(self, alarm_id=1):
        return self.world.get(f"/api/alarms/{alarm_id}")

    def state(self, alarm_id=1):
        alarm = self.get(alarm_id)
        if alarm["active"]:
            return "acknowledged" if alarm["acknowledged"] else "raised"
        assert not alarm["acknowledged"]
        return "quiet"

    def acknowledge(self, alarm_id=1):
        assert self.world.post(f"/api/alarms/{alarm_id}/acknowledge").status == 200

    def history(self, *keys):
        events = self.world.get("/api/alarms/history")["events"]
        return [tuple(each[key] for key in keys) for each in reversed(events)]

    def restart(self, edit=bool, ms=1000):
        config = json.loads(self.world.config_path.read_text())
        edit(config)
        self.world.config_path.write_text(json.dumps(config))
        self.world.reboot()
        self.world.run(ms)
        assert not self.world.get("/api/status")["config_problems"]


@pytest.fixture
def make(make_world):
    def make(*others, site=None, on_scale=None, **alarm):
        config = {
            "modules": [module("m", "gm7701", poll_ms=100)],
            "scales": [scale(1, "m", **(on_scale or {}))],
            "alarms": [LOW | alarm, *others],
        }
        return Silo(make_world(config | (site or {})))

    return make
