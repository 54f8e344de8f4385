"""Machine-code twins of `bytes_plain`, which says what each does. They check no bounds.

Viper has no `-> None`, so a function without a result is declared `-> object`.
"""

import micropython

from weighgate.wire.crc_table import CRC_TABLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    # Viper's pointer types are known to its compiler alone.
    ptr8 = Any
    ptr16: Any


@micropython.viper
def crc16(data: ptr8, start: int, end: int) -> int:
    table = ptr16(CRC_TABLE)  # noqa: F821
    crc = 0xFFFF
    while start < end:
        crc = (crc >> 8) ^ table[(crc ^ data[start]) & 0xFF]
        start += 1
    return crc


@micropython.viper
def byte_sum(data: ptr8, start: int, end: int) -> int:
    total = 0
    while start < end:
        total += data[start]
        start += 1
    return total


@micropython.viper
def find_byte(data: ptr8, start: int, end: int, value: int) -> int:
    while start < end and data[start] != value:
        start += 1
    return start


@micropython.viper
def common_prefix(data: ptr8, start: int, end: int, pattern: object) -> int:
    limit = int(len(pattern))  # type: ignore[arg-type]
    if end - start < limit:
        limit = end - start
    wanted = ptr8(pattern)
    same = 0
    while same < limit and data[start + same] == wanted[same]:
        same += 1
    return same


@micropython.viper
def copy_bytes(target: ptr8, at: int, source: ptr8, start: int, count: int) -> object:
    end = at + count
    while at < end:
        target[at] = source[start]
        at += 1
        start += 1
    return None


@micropython.viper
def read_int32(data: ptr8, at: int, order: int) -> int:
    value = (data[at + order] ^ 0x80) - 0x80  # carries the sign on a 64-bit PC too
    value = value << 8 | data[at + (1 ^ order)]
    value = value << 8 | data[at + (2 ^ order)]
    return value << 8 | data[at + (3 ^ order)]


@micropython.viper
def write_int32(target: ptr8, at: int, value: int, order: int) -> object:
    target[at + order] = value >> 24
    target[at + (1 ^ order)] = value >> 16
    target[at + (2 ^ order)] = value >> 8
    target[at + (3 ^ order)] = value
    return None
