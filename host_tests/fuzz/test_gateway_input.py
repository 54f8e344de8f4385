"""Seeded fuzzing of the whole gateway: HTTP requests, and its own files found damaged at boot."""

import json
import os
import random
from pathlib import Path

import pytest

from support.world import TOKEN, _Stream
from weighgate.scales.scale import TARE_LOST
from weighgate_tools.soak.dice import Dice

SEED = int(os.environ.get("WEIGHGATE_FUZZ_SEED", 1))
LENGTHS = pytest.mark.parametrize("scale_up", [1, pytest.param(20, marks=pytest.mark.slow)])
BODIES = {
    "/api/scales/2/preset-tare": {"tare": "12"},
    "/api/scales/2/calibration": {"confirm": True, "settings": {"capacity": 1000, "decimals": 1}},
    "/api/scales/2/calibration/span": {"weight": "500"},
    "/api/modules/rack/parameters": {"channel": 2, "values": {"capacity": 5000}, "confirm": True},
    "/api/modules/cell/line": {"address": 20, "baud": 9600},
    "/api/modules/belt/restore": None,  # its own backup
    "/api/time": {"unix_s": 1_800_000_000},
    "/api/trace": {"port": "rs485_1", "seconds": 5},
    "/api/scan": {"port": "rs485_1", "depth": "factory", "timeout_ms": 60},
}
PATHS = [
    "/api/scales/9",
    "/api/modules/belt/parameters/filter",
    "/api/modules/rack/parameters/capacity?channel=2",
    "/api/weighings?from=1&limit=5&latest=2",
    "/api/weighings.csv?from=1&decimal=comma",
    "/api/trace?since=0",
]


@pytest.fixture
def mutation(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    return __import__("mutation")


@pytest.fixture
def world(make_world, mutation):
    world = make_world(__import__("file_targets").CONFIG)
    world.sims["rack"].status_bits = "table"
    world.run_until_online()
    return world


def judge(status, body, case):
    assert status != 500, case
    if status >= 400:
        assert {"code", "message"} <= json.loads(body)["error"].keys(), case


@LENGTHS
def test_damaged_requests(world, mutation, scale_up):
    dice = Dice(SEED)
    statuses = set()
    for _ in range(300 * scale_up):
        head = f"GET {dice.choice(PATHS)} HTTP/1.1\r\nAuthorization: Bearer {TOKEN}\r\n"
        request = mutation.mutate(f"{head}Content-Length: 2\r\n\r\n{{}}".encode(), dice)
        stream = _Stream(request)
        world.wait(world.gateway.serve_http(stream, stream, False))
        if stream.written:
            status = int(stream.written.split()[1])
            statuses.add(status)
            judge(status, stream.written.partition(b"\r\n\r\n")[2], request)
    assert statuses >= {200, 400, 404}


@LENGTHS
@pytest.mark.parametrize("path", BODIES)
def test_damaged_bodies(world, mutation, path, scale_up):
    dice = Dice(SEED)
    if path.endswith("/span"):
        assert world.post("/api/scales/2/calibration", {"confirm": True}).status < 300
        assert world.post("/api/scales/2/calibration/zero").status < 300
        world.sims["belt"].set_load(500)
    sound = BODIES[path] or {**world.get("/api/modules/belt/backup"), "confirm": True}
    sound = json.loads(json.dumps(sound, default=str))
    statuses = []
    for body in [sound] + [mutation.mutate_json(sound, dice) for _ in range(20 * scale_up)]:
        reply = world.post(path, body)
        statuses.append(reply.status)
        judge(reply.status, reply.body, body)
        if reply.status < 300 and path.endswith(("/calibration", "/scan")):
            world.request("DELETE", path)
    assert statuses[0] < 300 and 400 in statuses


@LENGTHS
def test_whatever_an_earlier_tare_file_holds_it_weighs_or_says_why_not(world, mutation, scale_up):
    dice = Dice(SEED)
    saved = {"version": 1, "behind": False, "plc": [7, 2], "tares": [[2, 12, 0, "kg", ["belt", 1]]]}
    for _ in range(15 * scale_up):
        case = mutation.mutate_json(saved, dice)
        (world.folder / "data" / "tares.json").write_bytes(case)
        world.reboot()
        world.run_until(lambda: world.site.module("belt").online, within_ms=3000)
        reading = world.get("/api/scales/2")
        assert reading["reason"] == TARE_LOST or reading["net"] == -reading["tare"], case
        assert len(world.registers(700, 7)) == 7
        assert world.post("/api/scales/2/clear-tare").json["net"] == 0, case


@LENGTHS
def test_a_damaged_ledger_gives_the_right_tare_or_no_weight(world, scale_up):
    dice = random.Random(SEED)
    path = world.folder / "data" / "state.jsonl"
    for _ in range(15 * scale_up):
        assert world.post("/api/scales/2/check", {"confirm": True}).status == 200
        assert world.post("/api/scales/2/preset-tare", {"tare": 12}).status == 200
        case = bytearray(path.read_bytes())
        case[dice.randrange(len(case))] ^= 1 << dice.randrange(8)
        path.write_bytes(case[: dice.choice([None, dice.randrange(len(case))])])
        world.reboot()
        world.run_until(lambda: world.site.module("belt").online, within_ms=3000)
        reading = world.get("/api/scales/2")
        assert reading["quality"] == "fault" and "could not be read" in reading["reason"], case
