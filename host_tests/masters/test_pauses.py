"""What would hold up the wire is done ahead, or while a master can only listen."""

import struct

import pytest

from support.firmware import run_micropython
from weighgate.scales.reading_json import scale_json
from weighgate_tools.sim.modbus import rtu_frame

BLOCKS, FUNCTIONS = "weighgate.serve.blocks", "weighgate.serve.functions"

COLLECTS_EARLY = """
import gc
from weighgate.quiet import collect_early

def freed_after(garbage_bytes):
    gc.collect()
    for _ in range(garbage_bytes // 1000):
        bytearray(900)
    before = gc.mem_alloc()
    collect_early(50_000)
    return before - gc.mem_alloc()

gc.threshold(800_000)
usual = gc.threshold()
assert freed_after(30_000) <= 0
assert freed_after(70_000) > 50_000
assert gc.threshold() == usual
print("done")
"""


def test_an_early_collection_comes_only_once_there_is_garbage(tmp_path):
    assert "done" in run_micropython(tmp_path, COLLECTS_EARLY)


@pytest.mark.parametrize(
    ("registers", "has_served", "count"), [(124, True, 1), (4, True, 0), (124, False, 0)]
)
def test_garbage_is_collected_while_a_long_reply_goes_out(plant, registers, has_served, count):
    world = plant()
    site, slave, replies_then = world.site, world.site.rtu_slave, []
    site.pump.collect = lambda: replies_then.append(slave.requests)
    if has_served:
        scale_json(site, site.scales.find(1))
    for _ in range(2):
        slave.line.inject(rtu_frame(struct.pack(">BBHH", 1, 3, 100, registers)), 0)
        world.run(ms=50)
    assert slave.requests == 2
    assert replies_then == [1] * count


@pytest.mark.parametrize("as_rtu", [False, True])
@pytest.mark.parametrize(
    ("pdu", "missing"),
    [
        ("03 0064 007C", None),
        ("04 0260 0004", None),
        ("04 0260 0005", BLOCKS),
        ("03 1F40 0002", BLOCKS),
        ("17 03E8 0002 02BC 0001 02 0000", BLOCKS),
        ("02 07F0 0010", FUNCTIONS),
        ("2B 0E 01 00", FUNCTIONS),
    ],
)
def test_a_tcp_request_names_its_code_until_that_is_loaded(plant, tcp_master, pdu, missing, as_rtu):
    world = plant()
    master, data = tcp_master(world), bytes.fromhex("01" + pdu)
    world.site.image.block_reader = master.slave.functions = None
    data = rtu_frame(data) if as_rtu else struct.pack(">HHH", 1, 0, len(data)) + data
    for wanted in (missing, None):
        master.session.feed(data, len(data))
        assert master.session.missing_code() == wanted
        assert master.session.respond() > 0
