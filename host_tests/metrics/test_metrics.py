"""/metrics, as the Prometheus client's parser reads it."""

import json

from prometheus_client.parser import text_string_to_metric_families

from support.firmware import run_micropython
from support.world import module, scale

NAME = '料仓 "1" \\n {a=b}'
SITE = {
    "modules": [module("rack", "sj101t")],
    "scales": [scale(1, "rack", channel=1, name=NAME, record={}), scale(2, "rack", channel=2)],
}


def parse(text):
    """Samples by name. Each family comes once, with its help and type."""
    families = list(text_string_to_metric_families(text))
    assert len({each.name for each in families}) == len(families)
    assert all(each.documentation and each.type in ("gauge", "counter") for each in families)
    samples = {}
    for family in families:
        for sample in family.samples:
            name = sample.name.removeprefix("weighgate_")
            samples.setdefault(name, []).append((sample.labels, sample.value))
    return samples


def scrape(world):
    reply = world.request("GET", "/metrics", token=None)
    assert reply.headers["Content-Type"].startswith("text/plain; version=0.0.4")
    return parse(reply.body.decode())


def qualities(samples):
    return [labels["quality"] for labels, value in samples["scale_quality"] if value]


def test_weights_quality_and_counters(make_world):
    world = make_world({**SITE, "metrics": {}})
    rack = world.sims["rack"]
    rack.set_decimals(1)
    rack.set_load(-16_777_217)
    rack.set_condition("overload", 2)
    world.run(ms=3500)
    world.post("/api/scales/1/preset-tare", {"tare": 2})
    world.post("/api/scales/1/record")
    samples = scrape(world)
    first = {"scale": "1", "name": NAME}
    assert samples["net_weight"] == [({**first, "unit": "kg"}, -1677723.7)]
    assert samples["gross_weight"] == [({**first, "unit": "kg"}, -1677721.7)]
    assert samples["tare_weight"] == [({**first, "unit": "kg"}, 2)]
    assert qualities(samples) == ["ok", "overload"]
    assert [value for _, value in samples["scale_stable"]] == [1, 0]
    assert samples["weighings_total"] == [(first, 1)]
    assert samples["module_samples_total"] == [({"module": "rack"}, world.site.modules[0].samples)]
    assert samples["uptime_seconds"] == [({}, 3)]

    rack.power_off()
    world.run(ms=3000)
    samples = scrape(world)
    assert not [name for name in samples if name.endswith("_weight")]
    assert qualities(samples) == ["offline", "offline"]
    assert samples["module_online"][0][1] == 0 < samples["module_timeouts_total"][0][1]


def test_it_is_off_until_configured(make_world):
    reply = make_world(SITE).request("GET", "/metrics")
    assert reply.status == 404 and '"metrics": {}' in reply.json["error"]["message"]


SCRAPE_ON_MICROPYTHON = """
import asyncio, gc, sys
from weighgate_fw.start import sequence
from weighgate_tools.sim.fake_wire import FakeClock, FakeLine

class Platform:
    board = None
    clock = FakeClock()
    def open_line(self, port): return FakeLine(self.clock, [])
    def unique_id(self): return "01"

class Client:
    free = []
    async def read(self, count): return b"GET /metrics HTTP/1.0\\r\\n\\r\\n"
    def write(self, data): sys.stdout.buffer.write(data)
    async def drain(self):
        gc.collect()
        self.free.append(gc.mem_free())

gateway = sequence.build(Platform(), "{folder}/config.json", "{folder}/data", lambda: None)
for scale in gateway.site.scales:
    scale.publish(scale.id, 0, scale.state & 0xFF00 | 1)
asyncio.run(gateway.serve_http(Client(), Client(), False))
print("# heap", Client.free[0] - min(Client.free))
"""


def test_128_scales_are_streamed_in_little_heap_on_micropython(tmp_path):
    modules = [module(f"m{number}", "sj101t", address=number + 1) for number in range(13)]
    scales = [scale(each + 1, f"m{each // 10}", channel=each % 10 + 1) for each in range(128)]
    config = {"version": 1, "modules": modules, "scales": scales, "metrics": {}}
    (tmp_path / "config.json").write_text(json.dumps(config))
    output = run_micropython(tmp_path, SCRAPE_ON_MICROPYTHON.format(folder=tmp_path))
    body = output.partition("\n\n")[2]
    samples = parse(body)
    assert [value for _, value in samples["net_weight"]] == list(range(1, 129))
    assert samples["heap_free_bytes"][0][1] > 0
    assert int(body.split()[-1]) < 8192 < len(body) // 8
