"""Finds the requests in a stream of bytes by their shape, for wires whose gaps mean nothing."""

from weighgate_tools.sim import modbus
from weighgate_tools.sim.gm7701 import sp1 as gm7701_sp1
from weighgate_tools.sim.mavin import ascii as mavin_ascii

_TO_AN_INDICATOR = (b"SI\r\n", b"TA\r\n")  # its others wait for the wire to fall quiet


def split(stream: bytes) -> "tuple[list[bytes], bytes]":
    """The frames in `stream`, and the rest, which may be the beginning of another.

    Bytes before a request that are no request come out as a frame of their own.
    """
    frames = []
    start = 0
    while start < len(stream):
        length = _request_length(stream[start:])
        if length:
            frames += [stream[:start]] if start else []
            frames.append(stream[start : start + length])
            stream = stream[start + length :]
            start = 0
        elif start == 0 and _is_unfinished_write(stream):
            break
        else:
            start += 1
    return frames, stream


def _rtu_length(data: bytes) -> int:
    return 4 + modbus.data_length(data[1], data[2:])


def _is_unfinished_write(data: bytes) -> bool:
    """Its values might look like a request in another protocol."""
    return (
        len(data) > 6 and data[1] == 16 and data[6] == 2 * data[5] and len(data) < _rtu_length(data)
    )


def _request_length(data: bytes) -> int:
    """The length of the intact request with which `data` begins, or 0."""
    if data in _TO_AN_INDICATOR:
        return len(data)
    if len(data) < 5:
        return 0
    length = _rtu_length(data)
    if len(data) >= length and modbus.is_rtu_frame(data[:length]):
        return length
    line = data[: data.find(b"\r\n") + 2]
    if gm7701_sp1.is_frame(line) or modbus.ascii_content(line):
        return len(line)
    # The tail of a GM-SP1 or Modbus ASCII line can pass Mavin's short checksum by chance.
    if 0x10 <= data[0] <= 0x7F and ord("A") <= data[1] <= ord("Z"):
        for length in (5, 9):
            if mavin_ascii.is_frame(data[:length]) and data[length : length + 1] != b"\n":
                return len(data[:length])
    return 0
