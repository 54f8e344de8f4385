"""A command runs once, and "done" is true, however the masters write it."""

import struct

import pytest

from weighgate_tools.sim.modbus import rtu_frame

ZERO, TARE, CLEAR_TARE, PRESET_TARE, RECORD = range(1, 6)
IDLE, BUSY, DONE, REUSED = 0, 1, 2, 21
RECORD_COIL_ON = struct.pack(">BHH", 5, 3, 0xFF00)
RECORD_COIL_OFF = struct.pack(">BHH", 5, 3, 0)


def block(*words):
    return struct.pack(f">BHHB{len(words)}H", 16, 700, len(words), 2 * len(words), *words)


def single(address, word):
    return struct.pack(">BHH", 6, address, word)


def outcome(world):
    world.run_until(lambda: world.registers(706, 1) != [BUSY])
    return tuple(world.registers(705, 2))


def tares(world):
    return [scale.tare for scale in world.site.scales]


def weighings(world):
    return len(world.get("/api/weighings?limit=200")["weighings"])


def advice(world):
    return {each["code"]: each["message"] for each in world.get("/api/diagnosis")["advice"]}


@pytest.mark.parametrize("gateway_restarts", [False, True])
def test_a_reused_number_has_a_result_of_its_own(plant, gateway_restarts):
    world = plant()
    world.plc(block(1, TARE, 1, 0, 0))
    assert outcome(world) == (1, DONE)
    if gateway_restarts:
        world.run(ms=1500)
        world.reboot()
        world.run_until_online()
    for _ in range(2):
        world.plc(block(1, TARE, 2, 0, 0))
        assert outcome(world) == (1, REUSED) and tares(world) == [150, 0]
    world.plc(block(2, TARE, 2, 0, 0))
    assert outcome(world) == (2, DONE) and tares(world) == [150, 250]


def test_a_number_that_started_nothing_is_used_too(plant):
    world = plant()
    world.plc(block(0, TARE, 1, 0, 0))
    assert outcome(world) == (0, REUSED)
    world.plc(block(4, 0, 0, 0, 0))
    assert outcome(world) == (4, IDLE)
    world.plc(block(4, TARE, 1, 0, 0))
    assert outcome(world) == (4, REUSED) and tares(world) == [0, 0]


def test_clearing_the_command_keeps_the_result(plant):
    world = plant()
    world.plc(block(1, TARE, 1, 0, 0))
    world.plc(block(1, 0, 0, 0, 0))
    assert outcome(world) == (1, DONE)


def test_a_request_saved_by_the_released_firmware_may_be_repeated(plant):
    world = plant()
    saved = {"version": 1, "behind": False, "plc": [9, DONE], "tares": []}
    world.gateway.store.write_json("tares.json", saved)
    world.reboot()
    world.plc(block(9, TARE, 1, 0, 0))
    assert outcome(world) == (9, DONE) and tares(world) == [0, 0]


@pytest.mark.parametrize("other_host", ["10.0.0.5", "10.0.0.6"])
@pytest.mark.parametrize("reconnecting", [(), (0,), (1,)])
def test_two_masters_that_repeat_themselves(plant, tcp_master, other_host, reconnecting):
    world = plant()
    hosts, requests = ("10.0.0.5", other_host), (block(7, RECORD, 1, 0, 0), block(0, 0, 0, 0, 0))
    masters = [tcp_master(world, host) for host in hosts]
    for _ in range(10):
        for index in (1, 0):
            masters[index](requests[index])
            if index in reconnecting:
                masters[index].close()
                masters[index] = tcp_master(world, hosts[index])
            world.run(ms=100)
    assert weighings(world) == 1 and outcome(world) == (7, DONE)


def test_a_master_sees_its_result_though_an_idle_one_joins(plant, tcp_master):
    world = plant()
    idle = tcp_master(world)
    for _ in range(10):
        idle_reply = world.plc(block(7, RECORD, 1, 0, 0)) and idle(block(0, 0, 0, 0, 0))
        world.run(ms=60)
    assert idle_reply[0] == 16 and weighings(world) == 1 and outcome(world) == (7, DONE)


@pytest.mark.parametrize("reconnects", [False, True])
def test_one_master_may_pulse_the_same_number(plant, tcp_master, reconnects):
    world = plant()
    master = tcp_master(world)
    for request in [block(7, RECORD, 1, 0, 0), block(0, 0, 0, 0, 0)] * 3:
        master(request)
        outcome(world)
        if reconnects:
            master.close()
            master = tcp_master(world)
    assert weighings(world) == 3


def test_hosts_that_come_and_go_take_no_more_and_more_heap(plant, tcp_master):
    world = plant()
    for host in range(50):
        master = tcp_master(world, host)
        master(block(0, 0, 0, 0, 0))
        master.close()
    assert len(world.site.plc_commands.masters) == 12


@pytest.mark.parametrize("gap_ms", [0, 300])
@pytest.mark.parametrize(
    "words, expected", [((2, TARE, 2, 0, 0), [0, 250]), ((2, PRESET_TARE, 2, 1, 5), [0, 65541])]
)
def test_single_writes_in_address_order(plant, gap_ms, words, expected):
    world = plant()
    world.plc(block(1, ZERO, 1, 0, 0))
    assert outcome(world) == (1, DONE)
    world.sims["m1"].set_load(170)
    for _ in range(2):
        for address, word in enumerate(words, 700):
            world.plc(single(address, word))
            world.run(ms=gap_ms)
        assert outcome(world) == (2, DONE) and tares(world) == expected
    assert world.site.scales.get(1).gross == 20


@pytest.mark.parametrize("cyclic", [False, True])
def test_a_lone_number_repeats_the_command(plant, cyclic):
    world = plant()
    world.plc(block(1, RECORD, 1, 0, 0))
    outcome(world)
    for _ in range(30 if cyclic else 1):
        world.plc(single(700, 2))
        assert world.registers(705, 1) == [2]
    assert outcome(world) == (2, DONE) and weighings(world) == 2


def test_with_the_number_last_the_next_command_may_be_set_out_at_once(plant):
    world = plant()
    for address, word in ((701, TARE), (702, 1), (700, 1), (701, CLEAR_TARE), (702, 2)):
        world.plc(single(address, word))
    assert outcome(world) == (1, DONE) and tares(world) == [150, 0]


def test_function_23_writes_and_then_reads(plant):
    world = plant()
    write = block(3, TARE, 2, 0, 0)[1:]
    assert world.plc(struct.pack(">BHH", 23, 900, 2) + write) == bytes([0x97, 2])
    assert outcome(world) == (0, IDLE)
    reply = world.plc(struct.pack(">BHH", 23, 705, 2) + write)
    assert reply == struct.pack(">BBHH", 23, 4, 3, BUSY)
    assert outcome(world) == (3, DONE) and tares(world) == [0, 250]


def hold_record_coil(world):
    for _ in range(10):
        assert world.plc(RECORD_COIL_ON) == RECORD_COIL_ON
        world.run(ms=200)


def test_a_coil_that_acts_on_rising_edges(plant):
    world = plant(coils="rising-edge")
    hold_record_coil(world)
    assert weighings(world) == 1
    world.plc(RECORD_COIL_OFF)
    hold_record_coil(world)
    assert weighings(world) == 2 and advice(world) == {}


def test_a_coil_that_acts_on_each_write_brings_advice_if_it_is_held(plant):
    world = plant()
    for _ in range(6):
        world.plc(RECORD_COIL_ON)
        world.run(ms=3000)
    assert weighings(world) == 6 and advice(world) == {}
    hold_record_coil(world)
    assert "coil 3" in advice(world)["coil-held"] and "rising-edge" in advice(world)["coil-held"]


@pytest.mark.parametrize("delay_ms", [1, 5, 16])
def test_a_late_echo_of_a_write_is_not_a_request(plant, delay_ms):
    world = plant()
    line = world.site.rtu_slave.line
    send = line.write

    def write(data, count):
        send(data, count)
        line.inject(bytes(data[:count]), 1000 * delay_ms)

    line.write = write
    assert world.plc(RECORD_COIL_ON) == RECORD_COIL_ON
    world.run(ms=3000)
    assert world.site.rtu_slave.requests == 1 and weighings(world) == 1
    assert "turn echo on for port rs485_2" in advice(world)["echo-on"]
    assert world.plc(struct.pack(">BHH", 3, 2, 2)) == bytes.fromhex("03 04 12345678")
    for _ in range(3):
        assert world.plc(RECORD_COIL_ON) == RECORD_COIL_ON
        world.run(ms=300)
    assert world.site.rtu_slave.requests == 5 and weighings(world) == 4


def test_a_master_that_begins_with_quick_repeats_is_soon_told_from_an_echo(plant):
    world = plant()
    line, request = world.site.rtu_slave.line, rtu_frame(b"\x01" + single(702, 1))
    replies = []
    for _ in range(10):
        line.transcript = []
        line.inject(request)
        world.run(ms=8)
        replies.append(b"".join(data for _, way, data in line.transcript if way == "out"))
        world.run(ms=0 if replies[-1] else 300)
    assert replies[4:] == [request] * 6 and advice(world) == {}


def test_a_site_where_nobody_may_write_keeps_what_was_saved(plant):
    world = plant()
    world.plc(block(5, TARE, 1, 0, 0))
    outcome(world)
    world.run(ms=1500)
    world.close()
    world._boot()
    world.run_until_online()
    world.site.plc_commands = None
    assert world.post("/api/scales/2/tare").status == 200
    world.reboot()
    world.run_until_online()
    assert world.registers(705, 2) == [5, DONE]
    assert [each["tared"] for each in world.get("/api/scales")["scales"]][:2] == [True, True]
