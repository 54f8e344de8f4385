"""The viper loops equal the plain ones, and the plain ones equal the standard library."""

import random
import struct

from pymodbus.framer import FramerRTU

from support.firmware import run_micropython
from weighgate.wire import bytes_plain

COMPARE = """
import random
from weighgate.wire import bytes_plain as plain, bytes_viper as viper, core, float32, float32_viper

assert core.crc16 is viper.crc16 and float32.write_float32 is float32_viper.write_float32
random.seed(1)
compared = 0

def same(name, *arguments):
    global compared
    results = []
    for twin in (plain, viper if hasattr(viper, name) else float32_viper):
        own = [bytearray(each) if isinstance(each, bytearray) else each for each in arguments]
        results.append((getattr(twin, name)(*own), own))
    assert results[0] == results[1], (name, arguments, results)
    compared += 1

EDGES = [0, 1, -1, 16777217, 16777219, 33554434, 33554438, 2**30, 2**31 - 1, 1 - 2**31, 99999999]
for round in range(3000):
    size = random.randint(4, 70)
    data = bytearray(random.choice((0, 1, random.getrandbits(8))) for _ in range(size))
    end = random.randint(0, len(data))
    start = random.randint(0, end)
    order = round % 4
    value = random.getrandbits(random.randint(1, 31)) * random.choice((1, -1))
    value = EDGES[round % 11] if round < 600 else value
    same("crc16", data, start, end)
    same("byte_sum", data, start, end)
    same("find_byte", data, start, end, data[-1])
    pattern = bytes(data[start : start + round % 9]) + b"x" * (round % 2)
    same("common_prefix", data, start, end, pattern)
    same("copy_bytes", bytearray(80), round % 9, data, start, end - start)
    same("read_int32", data, min(start, len(data) - 4), order)
    same("write_int32", bytearray(6), 1, value, order)
    same("write_float32", bytearray(6), 1, value, round % 13, order)
same("write_int32", bytearray(4), 0, -2**31, 0)
print(compared)
"""


def test_viper_equals_plain_on_micropython(tmp_path):
    assert run_micropython(tmp_path, COMPARE) == "24001\n"


def test_plain_crc_equals_pymodbus():
    rng = random.Random(2)
    for _ in range(300):
        data = rng.randbytes(rng.randrange(256))
        ours = bytes_plain.crc16(data, 0, len(data)).to_bytes(2, "little")
        assert ours == FramerRTU.compute_CRC(data).to_bytes(2, "big")


def test_word_orders():
    for order, expected in enumerate(("fedcba98", "dcfe98ba", "ba98fedc", "98badcfe")):
        buffer = bytearray(4)
        bytes_plain.write_int32(buffer, 0, -0x01234568, order)
        assert buffer.hex() == expected
        assert bytes_plain.read_int32(buffer, 0, order) == -0x01234568


def test_float32():
    buffer = bytearray(4)
    bytes_plain.write_float32(buffer, 0, -12345, 2, 0)
    assert buffer == struct.pack(">f", -123.45)
