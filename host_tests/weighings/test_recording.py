"""When a weighing is recorded, and when not."""

import errno
import struct
from decimal import Decimal

import pytest

from support.world import PLC, module, scale

RTU = {"port": PLC, "address": 1, "baud": 115200, "format": "8N1"}


@pytest.fixture
def start(make_world):
    """A rack with one decimal, whose first scale has these `record` settings."""

    def make(record, *more_scales, **more):
        scales = [scale(1, "rack", record=record), scale(2, "rack", channel=2), *more_scales]
        world = make_world({"modules": [module("rack", "sj101t")], "scales": scales, **more})
        world.rack = world.sims["rack"]
        for channel in (1, 2, 3):
            world.rack.set_decimals(1, channel)
        world.run_until_online()
        return world

    return make


def put(world, *loads, stable=True):
    for counts in loads:
        world.rack.set_load(counts, stable=stable)
        world.run(ms=600)


def for_one_sample(world, counts, stable):
    world.rack.set_load(counts, stable=stable)
    world.run_until(lambda: world.site.scales.find(1).gross == counts)


def nets(world):
    return [str(each["net"]) for each in world.get("/api/weighings")["weighings"]]


def test_a_command_records_the_whole_reading(start):
    world = start({})
    put(world, 125)
    world.post("/api/scales/1/preset-tare", {"tare": 2})
    reply = world.post("/api/scales/1/record")
    assert reply.json == {
        "sequence": 1,
        "scale": 1,
        "name": "Scale 1",
        "gross": Decimal("12.5"),
        "tare": Decimal("2.0"),
        "net": Decimal("10.5"),
        "unit": "kg",
        "decimals": 1,
        "time": None,
        "boot": 1,
        "uptime_s": world.gateway.uptime_s(),
        "count": 1,
        "trigger": "command",
        "series": "%06x-1" % world.gateway.features["weighings"].log.series,
    }
    world.reboot()
    assert world.get("/api/weighings")["weighings"] == [reply.json]


def test_a_command_waits_for_the_load_to_settle(start):
    world = start({})
    put(world, 90, stable=False)
    world.later(1500, lambda: world.rack.set_load(100))
    assert world.post("/api/scales/1/record").json["net"] == 10


@pytest.mark.parametrize(
    ("spoil", "code"),
    [
        (lambda rack: rack.set_load(500, stable=False), "not-stable"),
        (lambda rack: rack.set_condition("overload"), "not-valid"),
        (lambda rack: rack.power_off(), "not-valid"),
    ],
)
def test_a_moving_or_invalid_weight_is_never_recorded(start, spoil, code):
    world = start({"above": 10})
    world.rack.set_load(500)
    spoil(world.rack)
    reply = world.post("/api/scales/1/record")
    assert (reply.status, reply.json["error"]["code"]) == (409, code)
    assert nets(world) == []


def test_only_a_scale_that_is_set_to_records_and_only_with_the_token(start):
    world = start({})
    assert world.post("/api/scales/2/record").json["error"]["code"] == "not-recording"
    assert world.post("/api/scales/3/record").status == 404
    assert world.request("POST", "/api/scales/1/record", token=None).status == 401
    put(world, 5000)
    assert nets(world) == []


def test_it_records_once_and_again_only_after_being_emptied(start):
    world = start({"above": 10, "empty_below": "1.05"})
    put(world, 100, 101, 300, 11, 250, 10, 260, -5, 270)
    assert nets(world) == ["10.1", "26.0", "27.0"]
    assert {each["trigger"] for each in world.get("/api/weighings")["weighings"]} == {"automatic"}


def test_empty_is_half_the_threshold_unless_set(start):
    world = start({"above": 10})
    put(world, 200, 51, 210, 50, 220)
    assert nets(world) == ["20.0", "22.0"]


def test_one_sample_of_settling_or_of_emptiness_is_enough(start):
    world = start({"above": 10})
    for counts, stable in [(190, False), (200, True), (0, False), (300, True), (310, False)]:
        for_one_sample(world, counts, stable)
    world.run(ms=300)
    assert nets(world) == ["20.0", "30.0"]


def test_a_load_is_not_recorded_again_after_a_restart_or_an_outage(start):
    world = start({"above": 10})
    put(world, 200)
    world.reboot()
    world.run(ms=3000)
    world.rack.power_off()
    world.run(ms=3000)
    world.rack.power_on(world.clock.now_us)
    world.run(ms=15_000)
    assert world.get("/api/scales/1")["stable"]
    put(world, 0, 300)
    found = world.get("/api/weighings")["weighings"]
    assert [(each["net"], each["boot"], each["count"]) for each in found] == [
        (20, 1, 1),
        (30, 2, 2),
    ]


def test_a_change_of_tare_alone_makes_no_weighing(start):
    world = start({"above": 10})
    put(world, 200)
    for action in ("tare", "clear-tare", "tare"):
        assert world.post(f"/api/scales/1/{action}").status == 200
        world.run(ms=600)
    put(world, 350)
    assert nets(world) == ["20.0", "15.0"]


def test_thresholds_are_weights_whatever_the_decimals(start):
    world = start({"above": "10.5"})
    world.rack.set_decimals(2)
    world.run(ms=11_000)
    put(world, 1050, 1051)
    assert nets(world) == ["10.51"]


def test_a_sum_never_records_a_part_of_its_load(start):
    total = {"id": 9, "name": "Silo", "sum": [1, 2, 3], "record": {"above": 10}}
    modules = [module("rack", "sj101t"), module("other", "sj101t", address=2)]
    world = start({}, scale(3, "other", channel=1), total, modules=modules)
    world.sims["other"].set_decimals(1)
    world.run(ms=11_000)
    for counts in (200, 0, 300):
        for simulator, channel in ((world.rack, 1), (world.rack, 2), (world.sims["other"], 1)):
            simulator.set_load(counts, channel)
        world.run(ms=2000)
    assert nets(world) == ["60.0", "90.0"]


def test_scales_that_do_not_record_by_themselves_have_nothing_on_their_poll_path(start):
    world = start({}, scale(3, "rack", channel=3, record={"above": 1}))
    assert [len(each.followers) for each in world.site.scales] == [0, 0, 1]


def test_with_a_full_disk_a_command_fails_and_automatic_weighings_wait(start, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "full")

    world = start({"above": 10})
    with monkeypatch.context() as patch:
        patch.setattr("weighgate.features.weighings.log.replace_file", full)
        put(world, 200, 0, 300)
        reply = world.post("/api/scales/1/record")
    assert (reply.status, reply.json["error"]["code"]) == (507, "storage")
    assert "the disk is full" in world.get("/api/status")["errors"][0]["message"]
    world.run(ms=11_000)
    assert nets(world) == ["20.0", "30.0"]
    assert all(each["uptime_s"] < 5 for each in world.get("/api/weighings")["weighings"])


def row(world, scale_id, low_first=False):
    words = world.registers(4000 + 20 * (scale_id - 1), 20)
    if low_first:
        words[:18] = [words[index ^ 1] for index in range(18)]
    return struct.unpack(">IIiiifIIIHH", struct.pack(">20H", *words))


@pytest.mark.parametrize("order", ["high-first", "low-first"])
def test_a_plc_records_and_reads_the_last_weighing(start, order):
    world = start(
        {}, scale(128, "rack", channel=3, record={}), modbus={"rtu": RTU, "word_order": order}
    )
    low_first = order == "low-first"
    blank = row(world, 128, low_first)
    assert blank[:5] + blank[6:] == (0, 0, -(2**31), -(2**31), -(2**31), 0, 0, 0, 0xFF00, 0)
    assert str(blank[5]) == "nan"

    world.post("/api/scales/1/record")
    assert row(world, 1, low_first)[-1] == 0b001
    world.post("/api/time", {"unix_s": 2**31 + 5})
    world.rack.set_load(-700, 3)
    world.post("/api/scales/128/preset-tare", {"tare": 7000})
    assert world.plc(struct.pack(">BHH", 5, 4 * 127 + 3, 0xFF00))[0] == 5
    world.run(ms=1000)
    made = world.get("/api/weighings?from=2")["weighings"][0]
    world.reboot()
    found = row(world, 128, low_first)
    assert found[:6] == (2, 1, -70700, -700, 70000, -7070.0)
    assert 0 <= found[6] - (2**31 + 5) <= 2
    assert found[7:] == (1, made["uptime_s"], 1, 0b101)


def test_the_registers_mark_an_automatic_weighing(start):
    world = start({"above": 10})
    put(world, 200)
    assert row(world, 1)[-1] == 0b011
