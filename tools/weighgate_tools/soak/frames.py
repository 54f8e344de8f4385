"""Ways to spoil a module's reply, in any framing."""

from weighgate_tools.sim import modbus
from weighgate_tools.sim.gm7701 import sp1 as gm7701_sp1
from weighgate_tools.sim.indicators import formats
from weighgate_tools.sim.mavin import ascii as mavin_ascii


def flip(frame: bytes, *bits: int) -> bytes:
    """Bit 0 is the first on the wire."""
    data = bytearray(frame)
    for bit in bits:
        data[bit // 8] ^= 1 << bit % 8
    return bytes(data)


def overlay(frame: bytes, other: bytes) -> bytes:
    """Two senders exactly in step: a 0 bit wins."""
    return bytes([one & two for one, two in zip(frame, other)]) + frame[len(other) :]


def is_sound(protocol: str, frame: bytes) -> bool:
    if protocol == "modbus-ascii":
        content = modbus.ascii_content(frame)
        return content is not None and sum(content) & 0xFF == 0
    if protocol == "modbus-rtu":
        return modbus.is_rtu_frame(frame)
    if protocol == "toledo":
        return sum(frame) % 128 == 0
    if protocol == "yaohua-a9":
        text = bytes([byte & 0x7F for byte in frame]).decode()
        return formats.xor(text[1:9]) == text[9:11]
    return gm7701_sp1.is_frame(frame) if protocol == "gm-sp1" else mavin_ascii.is_frame(frame)


def body(protocol: str, frame: bytes) -> bytes:
    """All of a sound frame that its checksum covers, from the address on."""
    if protocol == "modbus-ascii":
        return (modbus.ascii_content(frame) or b"")[:-1]
    return frame[1:-4] if protocol == "gm-sp1" else frame[:-2]


def seal(protocol: str, body: bytes) -> bytes:
    if protocol == "modbus-ascii":
        return modbus.ascii_frame(body)
    if protocol == "modbus-rtu":
        return modbus.rtu_frame(body)
    return gm7701_sp1.frame(body) if protocol == "gm-sp1" else mavin_ascii.frame(body)


def from_another_address(protocol: str, frame: bytes) -> bytes:
    """Sound, but from an address 32 away (GM-SP1: 80), which the soak's site does not use."""
    return seal(protocol, flip(body(protocol, frame), 3 if protocol == "gm-sp1" else 5))
