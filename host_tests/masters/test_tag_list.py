"""The tag list that an HMI imports."""

import csv
import io
import re
import struct
from contextlib import nullcontext
from decimal import Decimal
from types import SimpleNamespace

import pytest

from support.world import module, scale
from weighgate_tools import cli, client


@pytest.fixture
def world(make_world):
    scales = [
        scale(1, "rack", name="=料仓, A", record={}, flow={}),
        scale(128, "rack", channel=2, name="=料仓 A"),
        scale(3, "absent"),
    ]
    modules = [module("rack", "sj101t"), module("absent", "gm7701")]
    setpoints = [{"id": 1, "name": "High", "scale": 1, "on_at": 100, "off_at": 90}]
    world = make_world({"modules": modules, "scales": scales, "setpoints": setpoints})
    world.sims["absent"].power_off()
    world.sims["rack"].set_decimals(2)
    world.sims["rack"].set_load(1234)
    world.run(ms=1000)
    return world


def tags_of(world, more=""):
    text = world.request("GET", f"/api/registers.csv?layout=tags{more}").body.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def test_each_entry_of_the_map_has_one_plain_name(world):
    tags, entries = tags_of(world), world.get("/api/registers")["registers"]
    assert [tag["reference"] for tag in tags] == [entry["reference"] for entry in entries]
    assert len({tag["name"] for tag in tags}) == len(tags)
    assert all(re.fullmatch("[a-z][a-z0-9_]{0,31}", tag["name"]) for tag in tags)
    assert tags_of(world, "&offset=4&limit=2") == tags[4:6]
    assert world.request("GET", "/api/registers.csv?layout=wide").status == 400


def test_type_access_and_scale_factor(world):
    tags = {tag["name"]: tag for tag in tags_of(world)}
    net = tags["scale1_net"]
    (counts,) = struct.unpack(">i", struct.pack(">2H", *world.registers(int(net["address"]), 2)))
    assert counts * Decimal(net["scale_factor"]) == Decimal("12.34")
    assert (net["type"], net["unit"], net["description"]) == ("int32", "kg", "'=料仓, A: net")
    assert (tags["scale1_float_net"]["scale_factor"], tags["scale3_net"]["scale_factor"]) == (
        "1",
        "",
    )
    writable = [tag for tag in tags.values() if tag["access"] == "read-write"]
    assert [tag["address"] for tag in writable if tag["area"] != "coil"] == [
        "700",
        "701",
        "702",
        "703",
    ]
    assert len(writable) == 4 + 3 * 4


def test_the_command(world, tmp_path, monkeypatch, capsys):
    gateway = SimpleNamespace(request_bytes=lambda *request: world.request(*request).body)
    monkeypatch.setattr(client, "connect", lambda arguments: nullcontext(gateway))
    path = tmp_path / "tags.csv"
    assert cli.main(["tags", str(path), "--block", "weights", "--decimal-comma"]) == 0
    printed = capsys.readouterr()
    assert "saved 9 tags" in printed.out and "1 tags have no scale factor" in printed.err
    assert (
        "scale1_net;holding register;100;40101;int32;high-first;read;0,01;kg;" in path.read_text()
    )
