"""The requests that masters send, beyond a plain read."""

import math
import struct

import pytest

from support.variants import one_scale
from weighgate import __version__, assembly, storage
from weighgate.serve import image, slave
from weighgate.serve.tcp_session import BROKEN, NEED_MORE
from weighgate_tools.sim.modbus import rtu_frame

h = bytes.fromhex


def sent_after(world, data):
    line = world.site.rtu_slave.line
    line.transcript = []
    line.inject(data)
    world.run(ms=60)
    return [data for _, way, data in line.transcript if way == "out"]


def advice(world):
    return {each["code"]: each["message"] for each in world.get("/api/diagnosis")["advice"]}


@pytest.mark.parametrize("stray", ["00", "00 00", "FF", "7E"])
def test_a_stray_byte_after_a_request(plant, stray):
    world = plant()
    for request, reply in (
        ("01 03 0002 0002", "01 03 04 12345678"),
        ("01 10 02BE 0001 02 0007", "01 10 02BE 0001"),
        ("01 08 0000 A537", "01 08 0000 A537"),
    ):
        if stray != "00 00" or "08" not in request:  # two more zeros make a sound, longer echo
            assert sent_after(world, rtu_frame(h(request)) + h(stray)) == [rtu_frame(h(reply))]


def test_a_read_may_run_into_a_gap(plant):
    world = plant()
    world.plc(h("06 02BE 0007"))
    assert world.plc(h("03 02BC 0008")) == h("03 10 0000 0000 0007" + "0000" * 5)
    for first, count in ((608, 100), (990, 20), (2275, 10), (2990, 15), (8250, 10)):
        singles = [world.plc(struct.pack(">BHH", 3, at, 1)) for at in range(first, first + count)]
        gaps = [at for at, reply in enumerate(singles) if reply == h("83 02")]
        words = world.registers(first, count)
        assert gaps and not any(words[at] for at in gaps) and any(words)
    assert world.registers(611, 92)[::91] == [0xFF00, 7]
    assert world.registers(998, 4) == [0, 0, 0, 150]
    assert world.plc(h("01 01FF 0002")) == h("01 01 00")


def test_the_float_block(plant):
    world = plant()
    assert world.post("/api/scales/2/preset-tare", {"tare": 50}).status == 200
    first, second, third = struct.unpack(">3f", world.plc(struct.pack(">BHH", 4, 8000, 6))[2:])
    assert (first, second) == (150, 200) and math.isnan(third)
    world.sims["m1"].power_off()
    world.run(ms=1500)
    assert world.registers(8000, 2) == [0x7FC0, 0]


def test_discrete_inputs_are_the_status_bits(plant):
    world = plant()
    world.site.image.inputs += ((2064, 2, lambda index: 0x8001 << index & 0xFFFF),)
    words = world.registers(100, 512)[2::4] + [0, 0x8001, 0x0002] + [0] * 10
    assert [word & 0xFF for word in words[:3]] == [0x03, 0x03, 0x80]
    every = sum(word << 16 * index for index, word in enumerate(words))
    reader = slave.Slave(world.site.image, None, 0, False)
    for first, count in ((0, 1), (1, 2), (7, 1), (13, 30), (5, 2000), (39, 9), (2040, 70)):
        end = reader.respond(struct.pack(">BHH", 2, first, count), 0, 5)
        size = (count + 7) // 8
        expected = (every >> first & (1 << count) - 1).to_bytes(size, "little")
        assert reader.reply[:end] == bytes([2, size]) + expected
    assert world.plc(h("02 0800 0010")) == h("82 02")


def test_echo_and_identification(plant):
    world = plant()
    for request in ("08 0000 1234", "08 0000" + "A5" * 250):
        assert world.plc(h(request)) == h(request)
    version = bytes([2, len(__version__)]) + __version__.encode()
    names = b"\x00\x09weighgate\x01\x09weighgate"
    assert world.plc(h("2B 0E 01 00")) == h("2B 0E 01 81 00 00 03") + names + version
    assert world.plc(h("2B 0E 02 77")) == h("2B 0E 02 81 00 00 03") + names + version
    assert world.plc(h("2B 0E 04 02")) == h("2B 0E 04 81 00 00 01") + version


@pytest.mark.parametrize("piece_bytes", [1, 300])
@pytest.mark.parametrize(
    "request_pdu",
    ["03 0064 0002", "03 0000 0001", "03 0000 0002", "04 0000 0006", "01 0000 0004"]
    + ["0F 0000 0004 01 00", "10 02BD 0002 04 0000 0001", "2B 0E 01 00", "03 9C41 0001"],
)
def test_rtu_frames_on_the_tcp_port(plant, tcp_master, request_pdu, piece_bytes):
    world = plant()
    master, frame = tcp_master(world), rtu_frame(b"\x05" + h(request_pdu))
    expected = rtu_frame(b"\x05" + tcp_master(world)(h(request_pdu)))
    for _ in range(2):
        said = [master.send(frame[at:][:piece_bytes]) for at in range(0, len(frame), piece_bytes)]
        assert said == [NEED_MORE] * (len(said) - 1) + [expected]
    assert master.send(frame[:-1] + bytes([frame[-1] ^ 1])) == BROKEN


def test_a_tcp_request_that_happens_to_end_in_its_crc(plant, tcp_master):
    world = plant()
    frames = (rtu_frame(struct.pack(">HHHBBH", tid, 0, 6, 1, 3, 0)) for tid in range(65536))
    frame = next(each for each in frames if each[-2:] == h("0001"))
    assert tcp_master(world).send(frame) == frame[:5] + h("05 01 03 02 0001")


@pytest.fixture
def reading_site(make_world, monkeypatch):
    """As on a board where no PLC may write."""
    monkeypatch.setattr(assembly, "MICROPYTHON", True)
    monkeypatch.setattr(slave.Slave, "functions", None)
    world = make_world({**one_scale("gm7701"), "modbus": {"tcp": {}}})
    assert world.site.plc_commands is None
    return world


def test_a_site_without_writes_still_shows_the_block_and_the_coils(reading_site, tcp_master):
    master = tcp_master(reading_site, may_write=False)
    assert master(h("03 02BC 0007")) == h("03 0E") + bytes(14)
    assert master(h("01 0000 0009")) == h("01 02 0000")
    assert reading_site.get("/api/registers?block=coils")["registers"][0]["value"] == 0


def test_busy_while_there_is_no_memory_for_the_code(reading_site, tcp_master, monkeypatch):
    def no_room(name):
        raise MemoryError

    master = tcp_master(reading_site, may_write=False)
    with monkeypatch.context() as patch:
        patch.setattr(slave, "load", no_room)
        patch.setattr(image, "load", no_room)
        assert [master(h(pdu)) for pdu in ("02 0000 0001", "03 1F40 0002", "03 0000 0001")] == [
            h("82 06"),
            h("83 06"),
            h("03 02 0001"),
        ]
        assert "memory" in advice(reading_site)["request-refused"]
    assert master(h("03 1F40 0002"))[0] == 3


@pytest.mark.parametrize(
    "pdu, words",
    [
        ("03 9CA5 0002", ["function 03", "address 40101", "ask for 100"]),
        ("04 7595 0002", ["address 30101", "ask for 100"]),
        ("03 0384 0002", ["address 900", "register map"]),
        ("03 0064 007E", ["at most 125"]),
        ("06 0064 0001", ["only 700 to 704"]),
        ("10 02BC 0007 0E" + "00" * 14, ["only 700 to 704"]),
        ("17 0384 0001 02BC 0001 02 0001", ["function 23 at address 900", "register map"]),
        ("17 0064 0001 0066 0001 02 0001", ["function 23 at address 102", "only 700 to 704"]),
        ("05 0020 FF00", ["no scale"]),
        ("16 0000 0000 0000", ["function 22", "not served"]),
    ],
)
def test_the_diagnosis_explains_the_last_refusal(plant, pdu, words):
    world = plant()
    assert world.plc(h(pdu))[0] & 0x80
    world.run(ms=3000)
    message = advice(world)["request-refused"]
    assert all(each in message for each in [*words, "3 s ago"]), message


def test_the_diagnosis_names_allow_writes(reading_site, tcp_master):
    assert tcp_master(reading_site, may_write=False)(h("06 02BC 0001")) == h("86 01")
    assert "allow_writes" in advice(reading_site)["request-refused"]


@pytest.mark.parametrize("first", [100, 104, 1006, 3002, 4004, 8002])
def test_the_diagnosis_notices_a_value_that_is_read_in_halves(plant, first):
    world = plant()
    for at, count in ((first, 2), (102, 1), (103, 1), (1, 1), (1009, 1), (3001, 1), (4019, 1)):
        world.plc(struct.pack(">BHH", 3, at, count))
    assert advice(world) == {}
    for at in (first, first + 1):
        assert world.plc(struct.pack(">BHH", 3, at, 1))[0] == 3
    assert f"{first} and {first + 1} in one request" in advice(world)["half-read"]


def test_the_diagnosis_names_the_slave_address_that_the_plc_asks_for(plant):
    world = plant()
    assert world.plc(h("03 0064 0002"), address=7) is None
    assert "address 7" in advice(world)["no-plc"]


def test_a_write_to_the_flash_waits_for_the_end_of_a_long_reply(plant, monkeypatch):
    world = plant()
    rtu, began_us = world.site.rtu_slave, []
    monkeypatch.setattr(storage, "on_writing", [rtu.guard_replies])

    def chunks():
        began_us.append(world.clock.now_us)
        yield b"{}"

    rtu.line.transcript = []
    rtu.line.inject(rtu_frame(h("01 03 0064 007C")))
    world.run_until(lambda: rtu.requests)
    storage.replace_file(str(world.folder / "file"), chunks())
    reply_us = rtu.line.transcript[-1][0]
    assert (253 - 32) * 87 < began_us[0] - reply_us < 253 * 87


@pytest.mark.parametrize("piece_bytes", [1, 260])
def test_no_rtu_request_for_address_0_is_taken_for_a_tcp_header(plant, tcp_master, piece_bytes):
    world, pdus = plant(), []
    for count in range(1, 20):
        size = (count + 7) // 8
        pdus.append(struct.pack(">BHHB", 15, 0, count, size) + bytes(size))
        pdus.append(struct.pack(">BHHB", 16, 0, count, 2 * count) + bytes(2 * count))
        pdus += [struct.pack(">BHH", function, 0, count) for function in (1, 3, 4)]
        for words in range(1, 6):
            pdus.append(struct.pack(">BHHHHB", 23, 0, count, 700, words, 2 * words))
            pdus[-1] += bytes(2 * words)
    for pdu in pdus:
        master, frame = tcp_master(world), rtu_frame(b"\x01" + pdu)
        said = [master.send(frame[at:][:piece_bytes]) for at in range(0, len(frame), piece_bytes)]
        expected = rtu_frame(b"\x01" + tcp_master(world)(pdu))
        assert said == [NEED_MORE] * (len(said) - 1) + [expected], pdu.hex()
