"""One module under set-up, beside a neighbour whose polling must go on."""

import json

from support.world import module, scale

NEIGHBOUR_ADDRESS = 20


class Bench:
    """Scale 1 is on the module "it", scale 2 on the neighbour, and scale 9 is their sum."""

    def __init__(self, make_world, model, protocol=None, channel=1, **more):
        if protocol:
            more["protocol"] = protocol
        neighbour = module("neighbour", "tr010", address=NEIGHBOUR_ADDRESS, poll_ms=300)
        self.world = make_world(
            {
                "modules": [module("it", model, **{"poll_ms": 100, **more}), neighbour],
                "scales": [
                    scale(1, "it", channel=channel),
                    scale(2, "neighbour"),
                    {"id": 9, "name": "Both", "sum": [1, 2]},
                ],
            }
        )
        self.sim = self.world.sims["it"]
        self.world.run_until_online()
        self.world.line.transcript = []

    def get(self, path):
        return self.world.get(f"/api/modules/it/{path}")

    def post(self, path, **body):
        return self.world.post(f"/api/modules/it/{path}", body)

    def values(self, channel=1):
        fields = self.get(f"parameters?channel={channel}")["parameters"]
        return {field["name"]: field["value"] for field in fields}

    def value(self, name):
        return self.get(f"parameters/{name}")["value"]

    def set(self, **values):
        return self.post("parameters", values=values)

    def do(self, action, **arguments):
        return self.post(f"actions/{action}", arguments=arguments, confirm=True)

    def calibration(self, step="", **body):
        return self.world.post(f"/api/scales/1/calibration{step and '/' + step}", body)

    def scale(self, scale_id=1):
        return self.world.get(f"/api/scales/{scale_id}")

    def check(self, scale_id=1):
        """A person says that they have checked it."""
        return done(self.world.post(f"/api/scales/{scale_id}/check", {"confirm": True}))

    def load(self, counts, **options):
        self.sim.set_load(counts, **options)
        self.world.run(ms=300)

    def until_ok(self):
        self.world.run_until(lambda: self.world.site.scales.find(1).quality() == "ok")

    def sent(self):
        return [data for _, direction, data in self.world.line.transcript if direction == "out"]

    def stored(self):
        """Its entry in config.json."""
        return json.loads(self.world.config_path.read_text())["modules"][0]

    def power_cycle(self):
        self.sim.power_off()
        self.world.run(ms=1500)
        self.sim.power_on(self.world.clock.now_us)

    def lose_reply(self, is_target, times=1):
        left = [times]

        def tamper(request, replies):
            if left[0] and is_target(request):
                left[0] -= 1
                return []
            return replies

        self.world.line.tamper = tamper

    def lose_request(self, is_target, times=1):
        hear, left = self.sim.hear, [times]

        def deaf(frame, *rest):
            if left[0] and is_target(frame):
                left[0] -= 1
                return None
            return hear(frame, *rest)

        self.sim.hear = deaf


def done(reply):
    assert reply.status == 200, reply.body
    return reply.json


def refusal(reply):
    assert reply.status >= 400, reply.body
    return reply.json["error"]["code"], reply.json["error"]["message"]
