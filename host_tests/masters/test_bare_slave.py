"""A board's RTU slave starts with the weight table alone, and loads the rest when it is asked."""

import pytest

from support.variants import one_scale
from support.world import PLC, World
from weighgate import assembly
from weighgate_tools.sim.modbus import rtu_frame

TARE_COIL = "05 0001 FF00"
OTHERS = ["03 1F40 0002", "04 0260 0008", "03 02BC 0007", "02 07F0 0010", "2B 0E 01 00", "41"]
OTHERS += [TARE_COIL, "17 03E8 0002 02BC 0001 02 0000", "03 0064 0002 01"]


def start(folder, monkeypatch, bare):
    assemble = assembly.assemble
    folder.mkdir()
    modbus = {"rtu": {"port": PLC, "address": 1, "baud": 115200}}
    with monkeypatch.context() as patch:
        patch.setattr(assembly, "assemble", lambda *given: assemble(*given[:4], bare))
        world = World(folder, {**one_scale("gm7701", "modbus-rtu"), "modbus": modbus})
    next(iter(world.sims.values())).set_load(1500)
    world.run(ms=2000)
    return world


@pytest.fixture
def world(tmp_path, monkeypatch):
    with start(tmp_path / "bare", monkeypatch, True) as world:
        yield world


def replies(world, *requests, within_ms=100):
    line = world.site.rtu_slave.line
    line.transcript = []
    for number, request in enumerate(requests):
        line.inject(rtu_frame(bytes.fromhex("01" + request)), 4000 * number)
    world.run(ms=within_ms)
    return [data[1:-2].hex(" ") for _, direction, data in line.transcript if direction == "out"]


def never_loads(world):
    def load_rest():
        raise MemoryError

    world.site.rtu_slave.load_rest = load_rest


def test_the_whole_weight_table_needs_nothing_more(world):
    never_loads(world)
    assert replies(world, "03 0064 0002") == ["03 04 00 00 05 dc"]
    assert replies(world, "04 0260 0004") == ["04 08 80 00 00 00 00 80 ff 00"]
    assert replies(world, "03 0064 0100") == ["83 03"]
    assert not world.site.rtu_slave.wants_rest


@pytest.mark.parametrize("request_hex", OTHERS)
def test_the_first_other_request_gets_the_usual_reply(world, tmp_path, monkeypatch, request_hex):
    with start(tmp_path / "whole", monkeypatch, False) as whole:
        (expected,) = replies(whole, request_hex)
    assert replies(world, request_hex) == [expected]
    assert not world.site.rtu_slave.bare


def test_a_write_that_had_to_wait_is_carried_out(world):
    replies(world, TARE_COIL, within_ms=2000)
    assert world.get("/api/scales/1")["tare"] == 1500


def test_without_memory_it_says_busy_and_goes_on_serving_weights(world):
    never_loads(world)
    assert replies(world, TARE_COIL, within_ms=500) == ["85 06"]
    assert replies(world, TARE_COIL, "03 0064 0002", within_ms=2000) == ["03 04 00 00 05 dc"]
    assert world.get("/api/scales/1")["tare"] == 0


def test_a_read_does_not_wait_for_the_code_of_writes(world):
    replies(world, "03 1F40 0002")
    assert not world.site.rtu_slave.bare and not world.site.plc_commands.writes
    replies(world, TARE_COIL, within_ms=2000)
    assert world.get("/api/scales/1")["tare"] == 1500
