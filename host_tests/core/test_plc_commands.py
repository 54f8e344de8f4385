import struct

import pytest

from support.variants import one_scale
from support.world import PLC
from weighgate import heap, ondemand

ZERO, TARE, CLEAR_TARE, PRESET_TARE, RECORD = range(1, 6)
BUSY, DONE = 1, 2


@pytest.fixture
def world(make_world):
    rtu = {"port": PLC, "address": 1, "baud": 115200, "format": "8N1"}
    world = make_world({**one_scale("gm7701", poll_ms=50), "modbus": {"rtu": rtu}})
    world.sims["m"].set_load(1500)
    world.run_until_online()
    return world


def write_block(world, sequence, command, scale_id=1, argument=0):
    return world.plc(
        struct.pack(">BHHBHHHi", 16, 700, 5, 10, sequence, command, scale_id, argument)
    )


def result(world):
    world.run_until(lambda: world.registers(706, 1) != [BUSY])
    return struct.unpack(">HH", world.plc(struct.pack(">BHH", 3, 705, 2))[2:])


def tare(world):
    return world.get("/api/scales/1")["tare"]


def test_commands(world):
    steps = ((TARE, 0, 1500), (PRESET_TARE, 70_000, 70_000), (CLEAR_TARE, 0, 0), (ZERO, 0, 0))
    for sequence, (command, argument, expected) in enumerate(steps, 65534):
        assert write_block(world, sequence % 65536, command, 1, argument) == struct.pack(
            ">BHH", 16, 700, 5
        )
        assert result(world) == (sequence % 65536, DONE)
        assert tare(world) == expected
    assert world.sims["m"].held() == 0


def test_a_repeated_request_does_not_run_twice_even_across_a_power_cut(world):
    write_block(world, 1, TARE)
    assert result(world) == (1, DONE)
    world.sims["m"].set_load(1800)
    for _ in range(2):
        write_block(world, 1, TARE)
        world.run(ms=1500)
        assert result(world) == (1, DONE) and tare(world) == 1500
        world.reboot()
        world.run_until_online()


def test_a_request_cut_off_by_a_power_cut_is_not_run_again(world):
    world.sims["m"].set_load(1500, stable=False)
    write_block(world, 1, TARE)
    world.run(ms=200)
    saved = (world.folder / "data/state.jsonl").read_bytes()
    world.close()
    (world.folder / "data/state.jsonl").write_bytes(saved)
    world.sims["m"].set_load(1500)
    world._boot()
    write_block(world, 1, TARE)
    assert result(world) == (1, 18) and tare(world) == 0


@pytest.mark.parametrize("by_coil", [False, True])
def test_idle_features_give_way_to_a_command(world, monkeypatch, by_coil):
    def load_if_there_is_room(name):
        heap.require_room(1000)
        return ondemand.load(name)

    world.get("/api/status")
    kept = world.gateway.on_demand.kept
    assert kept
    monkeypatch.setattr(heap, "_count_free", lambda: 0 if kept else 30_000)
    for user in ("weighgate_fw.plc_tasks", "weighgate.scales.tare_store"):
        monkeypatch.setattr(user + ".load", load_if_there_is_room)
    if by_coil:
        world.plc(struct.pack(">BHH", 5, 1, 0xFF00))
    else:
        write_block(world, 1, TARE)
    world.run(ms=500)
    assert tare(world) == 1500 and world.gateway.errors.recent() == []


def test_one_register_at_a_time_with_the_sequence_number_last(world):
    for register, value in ((701, TARE), (702, 1), (700, 9)):
        assert tare(world) == 0
        request = struct.pack(">BHH", 6, register, value)
        assert world.plc(request) == request
    assert result(world) == (9, DONE) and tare(world) == 1500


def test_busy(world):
    world.sims["m"].set_load(1500, stable=False)
    write_block(world, 1, TARE)
    assert world.registers(705, 2) == [1, BUSY]
    assert write_block(world, 1, TARE)[0] == 16
    assert write_block(world, 2, CLEAR_TARE) == bytes([0x90, 6])
    assert result(world) == (1, 14)


@pytest.mark.parametrize(
    "command, scale_id, argument, expected",
    [
        (99, 1, 0, 10),
        (TARE, 2, 0, 11),
        (TARE, 0, 0, 11),
        (PRESET_TARE, 1, -1, 12),
        (ZERO, 1, 0, 15),
        (RECORD, 1, 0, 20),
    ],
)
def test_why_not(world, command, scale_id, argument, expected):
    world.sims["m"].set_load(9000)
    write_block(world, 1, command, scale_id, argument)
    assert result(world) == (1, expected)


def test_coils_are_buttons_that_stay_lit_while_they_work(world):
    def lit():
        return world.plc(struct.pack(">BHH", 1, 0, 4))[2]

    world.sims["m"].set_load(1500, stable=False)
    assert world.plc(struct.pack(">BHH", 5, 1, 0)) and lit() == 0
    world.plc(struct.pack(">BHH", 5, 1, 0xFF00))
    assert lit() == 0b0010
    world.sims["m"].set_load(1500)
    world.run_until(lambda: not lit())
    assert tare(world) == 1500
    world.plc(struct.pack(">BHHBB", 15, 0, 3, 1, 0b101))
    world.run_until(lambda: not lit())
    assert (tare(world), world.sims["m"].held()) == (0, 0)
