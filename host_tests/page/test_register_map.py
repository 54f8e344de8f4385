"""The named register map says what a PLC reads."""

import csv
import io
import struct
from decimal import Decimal

import pytest

from support.firmware import Firmware, wait_for
from support.world import module, scale
from weighgate_tools import sim
from weighgate_tools.sim.pty_bus import PtyBus

NAMES = ["=A1", '料仓 "1", links', "-5"]
SITE = {
    "modules": [module("@rack", "sj101t")],
    "scales": [
        scale(1, "@rack", name=NAMES[0], record={}),
        scale(2, "@rack", name=NAMES[1], channel=2),
        scale(128, "@rack", name=NAMES[2], channel=3),
    ],
}
FORMATS = {"uint16": ">H", "uint32": ">I", "int32": ">i", "float32": ">f"}


def loaded(make_world, **modbus):
    world = make_world({**SITE, "modbus": modbus})
    rack = world.sims["@rack"]
    rack.set_decimals(2, 1)
    rack.set_load(-1250, 1)
    rack.set_load(16_777_217, 2)
    rack.set_condition("fault", 3)
    world.run_until_online()
    return world


def by_address(world, block):
    found = world.get(f"/api/registers?block={block}")["registers"]
    return {each["address"]: each for each in found}


@pytest.mark.parametrize("word_order", ["high-first", "low-first"])
def test_every_value_is_what_its_type_decodes_to(make_world, word_order):
    world = loaded(make_world, word_order=word_order)
    assert world.post("/api/scales/1/record").status == 200
    entries = [each for each in world.get("/api/registers")["registers"] if each["type"] in FORMATS]
    assert len(entries) == 3 + 3 * 3 + 6 + 3 * 6 + 6 + 3 * 11 + 3
    for entry in entries:
        layout = FORMATS[entry["type"]]
        words = world.registers(entry["address"], struct.calcsize(layout) // 2)
        words = words[::-1] if word_order == "low-first" else words
        (value,) = struct.unpack(layout, struct.pack(f">{len(words)}H", *words))
        assert (value != value) if entry["value"] is None else entry["value"] == value, entry
        assert int(entry["reference"]) == 40001 + entry["address"]


def test_discrete_inputs(make_world):
    inputs = by_address(loaded(make_world), "inputs")
    assert [(inputs[at]["field"], inputs[at]["reference"]) for at in (0, 2039)] == [
        ("valid", "10001"),
        ("offline", "12040"),
    ]
    assert [at for at in inputs if inputs[at]["value"] and at % 16 != 1] == [0, 16, 2038]


def test_names_and_meanings(make_world):
    world = loaded(make_world)
    world.post("/api/scales/1/record")
    weights = by_address(world, "weights")
    assert [(weights[at]["name"], weights[at]["meaning"]) for at in (100, 102, 103, 608)] == [
        ("=A1", "-12.50 kg"),
        ("=A1", "valid, stable"),
        ("=A1", "decimals 2, kg"),
        ("-5", "not valid"),
    ]
    details = by_address(world, "details")
    assert [details[at]["value"] for at in (1006, 1014, 1016)] == [
        Decimal("-12.50"),
        16_777_217,
        16_777_216,  # the nearest float32
    ]
    assert by_address(world, "weighings")[4004]["meaning"] == "-12.50 kg"
    coil = by_address(world, "coils")[509]
    assert (coil["reference"], coil["name"], coil["field"]) == ("00510", "-5", "tare")


def test_a_kept_last_value_is_not_passed_off_as_a_weight(make_world):
    world = loaded(make_world, invalid="last")
    world.sims["@rack"].power_off()
    world.run(ms=2000)
    entry = by_address(world, "weights")[100]
    assert (entry["value"], entry["meaning"]) == (-1250, "not valid; last was -12.50 kg")


def test_pages_add_up_to_the_whole_and_no_log_means_no_block(make_world):
    world = make_world({**SITE, "scales": SITE["scales"][1:]})

    def places(query):
        found = world.get(f"/api/registers?{query}")["registers"]
        return [(each["block"], each["address"]) for each in found]

    whole = places("")
    assert [each for at in range(0, 70, 7) for each in places(f"offset={at}&limit=7")] == whole
    assert places("block=weighings") == []
    assert world.request("GET", "/api/registers?limit=-1").status == 400


def test_the_csv_is_safe_in_a_spreadsheet(make_world):
    body = loaded(make_world).request("GET", "/api/registers.csv").body
    assert body.startswith(b"\xef\xbb\xbfblock,address,reference,name,field,type,value,meaning\r\n")
    rows = list(csv.DictReader(io.StringIO(body.decode("utf-8-sig"))))
    assert {row["name"] for row in rows} == {"", "'=A1", NAMES[1], "'-5", "'@rack"}
    (net,) = [row for row in rows if row["reference"] == "40101"]
    assert (net["value"], net["meaning"]) == ("-1250", "'-12.50 kg")


def test_micropython_gives_the_same_map_and_a_trace_and_advice(make_world, tmp_path):
    def steady(reply):
        moving = ("heartbeat", "status", "age in ms", "polls in 10 s", "samples", "timeouts")
        return [each for each in reply["registers"] if each["field"] not in moving]

    world, rack = loaded(make_world), sim.create("sj101t")
    rack.set_decimals(2, 1)
    rack.set_load(-1250, 1)
    rack.set_load(16_777_217, 2)
    rack.set_condition("fault", 3)
    with PtyBus([rack]) as bus:
        modules = [module("@rack", "sj101t", port=bus.path, timeout_ms=2000, offline_ms=60_000)]
        with Firmware(tmp_path, {**SITE, "modules": modules}) as firmware:
            firmware.request("POST", "/api/trace", {"port": bus.path})
            wait_for(lambda: firmware.get("/api/scales/1")["net"])
            assert steady(firmware.get("/api/registers")) == steady(world.get("/api/registers"))
            assert NAMES[1].replace('"', '""').encode() in firmware.get("/api/registers.csv")
            wait_for(lambda: "01 03" in str(firmware.get("/api/trace")["events"]))
            here, there = (each.get("/api/diagnosis")["advice"] for each in (world, firmware))
        assert [dict(each, port=bus.path) for each in here] == there
