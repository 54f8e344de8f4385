"""However a stream of bytes is cut up, the framers find the same frames in it."""

import random
import struct

import pytest

from support.world import module, rtu_frame, scale
from weighgate.families.gm7701.framing import Sp1Query
from weighgate.families.mavin.framing import MavinQuery
from weighgate.serve.slave import Slave
from weighgate.serve.tcp_session import HEADER_BYTES, TcpSession
from weighgate.wire.modbus_ascii import AsciiQuery
from weighgate.wire.modbus_rtu import RtuQuery
from weighgate.wire.query import NEED_MORE, REFUSAL, REPLY
from weighgate.wire.receiver import Receiver

h = bytes.fromhex
READ = h("03 0064 0002")
EXCHANGES = {
    "rtu": (RtuQuery(1, READ), h("01 03 04 00 05 00 05 2A 31"), h("0005 0005")),
    "rtu refusal": (RtuQuery(1, READ), h("01 83 02 C0 F1"), 2),
    "rtu long refusal": (RtuQuery(0xFE, READ), rtu_frame(h("FE 83 00 03")), 3),
    "ascii": (AsciiQuery(1, READ), b":01030400050005EE\r\n", h("0005 0005")),
    "ascii refusal": (AsciiQuery(1, READ), b":0183027A\r\n", 2),
    "sp1": (Sp1Query(1, b"1RWT", b"", 8), b"\x02011RWT@A00013224\r\n", b"@A000132"),
    "sp1 refusal": (Sp1Query(1, b"5RWT", b"", 8), b"\x02015RWTE628\r\n", 6),
    "mavin": (MavinQuery(0x11, b"B", b"?", 6), h("11 42 323C353230 78 50 0D"), h("323C35323078")),
}


def pieces(stream, rng):
    at = 0
    while at < len(stream):
        size = rng.choice((1, 1, 2, 3, 7, 40, 256))
        yield stream[at : at + size]
        at += size


def outcome(query, chunks):
    receiver = Receiver()
    receiver.expect(query, False)
    for chunk in chunks:
        verdict = receiver.feed(chunk, len(chunk))
        if verdict == REPLY:
            return query.payload(receiver.buffer, receiver.at)
        if verdict == REFUSAL:
            return query.refusal_code(receiver.buffer, receiver.at)
        if verdict != NEED_MORE:
            return "damaged"
    return "nothing"


@pytest.mark.parametrize("name", EXCHANGES)
def test_a_reply_is_found_behind_echo_and_strays(name):
    query, reply, expected = EXCHANGES[name]
    rng = random.Random(name)
    for _ in range(300):
        strays = bytes(rng.choice((0, 0xFF, reply[0])) for _ in range(rng.choice((0, 1, 5, 700))))
        stream = rng.choice((b"", query.frame)) + strays + b"\0" + reply + rng.randbytes(3)
        assert outcome(query, pieces(stream, rng)) == expected


@pytest.mark.parametrize("name", EXCHANGES)
def test_a_damaged_stream_has_one_outcome(name):
    query, reply, _ = EXCHANGES[name]
    rng = random.Random(name)
    seen = set()
    for _ in range(500):
        parts = (reply, query.frame, reply[: rng.randrange(len(reply))], rng.randbytes(2))
        stream = bytearray(b"".join(rng.choices(parts, k=rng.randint(1, 4))) + b"\0")
        stream[rng.randrange(len(stream))] ^= 1 << rng.randrange(8)
        whole = outcome(query, [stream])
        seen.add(whole)
        assert outcome(query, pieces(stream, rng)) == whole
        assert outcome(query, [bytes([byte]) for byte in stream]) == whole
    assert {"damaged", "nothing"} < seen


def test_modbus_tcp(make_world):
    world = make_world({"modules": [module("m", "tr010")], "scales": [scale(1, "m")]})
    rng = random.Random(3)
    pdus = (
        h("03 0002 0002"),
        h("04 0000 007E"),
        h("2B 0D 01 00"),
        h("10 02BC 007B F6") + bytes(246),
    )
    replies = (h("03 04 12345678"), h("84 03"), h("AB 01"), h("90 01"))
    for _ in range(200):
        slave = Slave(world.site.image, world.site.plc_commands, HEADER_BYTES, False)
        session = TcpSession(slave)
        stream = expected = answered = b""
        for number in range(rng.randint(1, 6)):
            kind, unit = rng.randrange(4), rng.randrange(256)
            stream += struct.pack(">HHHB", number, 0, len(pdus[kind]) + 1, unit) + pdus[kind]
            expected += (
                struct.pack(">HHHB", number, 0, len(replies[kind]) + 1, unit) + replies[kind]
            )
        while stream:
            size = min(rng.choice((1, 2, 5, 30, 260)), session.room(), len(stream))
            session.feed(stream, size)
            stream = stream[size:]
            while length := session.respond():
                answered += slave.reply[:length]
        assert answered == expected
