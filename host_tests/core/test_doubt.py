"""A scale in doubt serves no weight until it is verified or checked, whatever restarts."""

import json

import pytest

from support.bench_module import Bench, done, refusal
from weighgate.scales.doubt import Doubts


@pytest.fixture
def it(make_world):
    bench = Bench(make_world, "mavin")
    bench.load(1230)
    return bench


def doubts(it):
    return Doubts(it.world.site, it.world.gateway.store)


def scales(it, *ids):
    return [it.world.site.scales.find(each) for each in ids]


def qualities(it, reboot=False):
    if reboot:
        it.world.reboot()
    it.world.run(ms=700)
    return [each["quality"] for each in it.world.get("/api/scales")["scales"]]


def test_it_and_its_sums_are_at_fault_until_a_person_has_checked(it):
    doubts(it).begin(scales(it, 1), "it was dropped")
    assert it.world.registers(100, 2) == [0x8000, 0]
    assert qualities(it, reboot=True) == ["fault", "ok", "fault"]
    assert it.scale(9)["reason"].startswith("scale 1 (Scale 1): it was dropped: calibrate it, or")
    assert [(e["id"], e["reading"]) for e in it.world.get("/api/scales/9/check")["doubts"]] == [
        (1, 1230)
    ]
    path = "/api/scales/9/check"
    assert refusal(it.world.post(path))[0] == "confirmation-needed"
    assert it.world.request("POST", path, {"confirm": True}, token=None).status == 401
    assert done(it.world.post(path, {"confirm": True}))["net"] == 1230
    assert qualities(it, reboot=True) == ["ok"] * 3


def test_a_sum_can_be_in_doubt_by_itself(it):
    doubts(it).begin(scales(it, 9), "a leg was moved")
    assert qualities(it, reboot=True) == ["ok", "ok", "fault"]
    assert it.scale(9)["reason"].startswith("a leg was moved")
    assert it.check(9)["net"] == 1230


def test_what_is_foreseen_shows_only_after_a_power_cut(it):
    doubts(it).foresee(scales(it, 1, 2), "a change was cut off")
    doubts(it).lift(scales(it, 2))
    assert qualities(it) == ["ok"] * 3
    assert qualities(it, reboot=True) == ["fault", "ok", "fault"]


def test_no_reading_is_offered_from_a_silent_module(it):
    doubts(it).begin(scales(it, 1), "it was dropped")
    it.world.run(ms=300)
    it.sim.power_off()
    it.world.run(ms=1200)
    assert it.world.get("/api/scales/1/check")["doubts"][0]["reading"] is None
    assert it.check()["quality"] == "offline"


@pytest.mark.parametrize("name, scale_id", [("renamed", 1), ("it", 5)])
def test_neither_a_new_name_nor_a_new_id_ends_it(it, name, scale_id):
    doubts(it).begin(scales(it, 1), "it was dropped")
    config = json.loads(it.world.config_path.read_text().replace('"it"', f'"{name}"'))
    config["scales"][0]["id"], config["scales"][2]["sum"] = scale_id, [scale_id, 2]
    it.world.config_path.write_text(json.dumps(config))
    assert sorted(qualities(it, reboot=True)) == ["fault", "fault", "ok"]


@pytest.mark.parametrize(
    "content", ["{", "[]", '{"version": 2, "doubts": {}}', '{"version": 1, "doubts": {"1": 0}}']
)
def test_a_record_that_cannot_be_read_puts_every_scale_in_doubt(it, content):
    (it.world.folder / "data/doubts.json").write_text(content)
    assert qualities(it, reboot=True) == ["fault"] * 3
    it.check(1)
    assert qualities(it, reboot=True) == ["ok", "fault", "fault"]
