"""The CRC-16 of each byte value, for the Modbus polynomial (Modbus over Serial Line 6.2.2)."""

from array import array


def _crc_of(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ 0xA001 if value & 1 else value >> 1
    return value


CRC_TABLE = array("H", [_crc_of(value) for value in range(256)])
del _crc_of
