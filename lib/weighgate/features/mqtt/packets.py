"""The MQTT 3.1.1 packets that publishing takes.

The link hears nothing unasked. With one request open at a time, each has one right reply,
byte for byte, so there is nothing to parse.
"""

import struct

from weighgate.compat import const

RETAIN = const(1)
QOS_1 = const(2)
PINGREQ = b"\xc0\x00"
PINGRESP = b"\xd0\x00"


def packet(first_byte: int, body: bytes) -> bytes:
    head, length = [first_byte], len(body)
    while length > 0x7F:  # clause 2.2.3
        head.append(length & 0x7F | 0x80)
        length >>= 7
    return bytes(head + [length]) + body


def text(words: str) -> bytes:
    data = words.encode()
    return struct.pack(">H", len(data)) + data


def publish(topic: str, payload: str, flags: int, packet_id: int) -> bytes:
    identifier = struct.pack(">H", packet_id) if flags & QOS_1 else b""
    return packet(0x30 | flags, text(topic) + identifier + payload.encode())


def puback(packet_id: int) -> bytes:
    return struct.pack(">BBH", 0x40, 2, packet_id)
