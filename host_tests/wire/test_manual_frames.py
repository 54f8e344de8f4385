"""Every frame that the vendors print whole: we build the requests and take the replies."""

import pytest

from weighgate.families.gm7701.framing import Sp1Query
from weighgate.families.mavin import framing as mavin_ascii
from weighgate.families.mavin.framing import MavinQuery
from weighgate.wire import core, modbus_ascii
from weighgate.wire.modbus_ascii import AsciiQuery
from weighgate.wire.modbus_rtu import RtuQuery
from weighgate.wire.query import REFUSAL, REPLY
from weighgate.wire.receiver import Receiver

h = bytes.fromhex


def receive(query, reply):
    receiver = Receiver()
    receiver.expect(query, False)
    verdict = receiver.feed(reply, len(reply))
    if verdict == REFUSAL:
        return query.refusal_code(receiver.buffer, receiver.at)
    assert verdict == REPLY
    return query.payload(receiver.buffer, receiver.at)


@pytest.mark.parametrize(
    "request_frame, reply, expected",
    [
        # EH-TR010; the last with the count and length that its printed CRC fits
        ("01 04 00 00 00 01 31 CA", None, None),
        ("01 03 00 7B 00 02 B4 12", None, None),
        ("0C 03 00 DE 00 79 E5 0F", None, None),
        ("01 10 10 00 00 06 0C 47 43 01 01 FE FE 00 02 00 00 00 00 1D F1", None, None),
        ("01 10 10 00 00 04 08 47 43 01 01 FE FE 00 00 D3 F1", None, None),
        # SJ-101T; the last with its CRC corrected
        ("01 03 00 00 00 02 C4 0B", None, None),
        ("01 03 00 19 00 03 D4 0C", None, None),
        # GM7701
        ("01 01 01 2C 00 04 FD FC", "01 01 01 01 90 48", h("01")),
        ("01 03 00 64 00 02 85 D4", "01 03 04 00 05 00 05 2A 31", h("0005 0005")),
        ("01 03 00 64 00 02 85 D4", "01 83 02 C0 F1", 2),
        ("01 05 01 95 FF 00 9D EA", "01 05 01 95 FF 00 9D EA", h("0195 FF00")),
        ("01 10 00 C8 00 02 04 00 01 73 18 8A A3", "01 10 00 C8 00 02 C0 36", h("00C8 0002")),
    ],
)
def test_modbus_rtu(request_frame, reply, expected):
    frame = h(request_frame)
    query = RtuQuery(frame[0], frame[1:-2])
    assert query.frame == frame
    if reply:
        assert receive(query, h(reply)) == expected


@pytest.mark.parametrize("frame", ["01 10 00 64 00 05 41 D5", "01 03 01 2E 70 54"])
def test_misdrawn_gm7701_frames_still_carry_their_crc(frame):
    assert core.crc16(h(frame), 0, len(h(frame))) == 0


@pytest.mark.parametrize("frame", ["01 10 00 64 00 05 86", "01 03 01 2E CD"])
def test_misdrawn_gm7701_frames_still_carry_their_lrc(frame):
    assert modbus_ascii.lrc(h(frame), 0, len(h(frame)) - 1) == h(frame)[-1]


@pytest.mark.parametrize(
    "request_frame, reply, expected",
    [
        (":0101012C0004CD", ":01010101FC", h("01")),
        (":01030064000296", ":01030400050005EE", h("0005 0005")),
        (":01030064000296", ":0183027A", 2),
        (":0105019AFF0060", ":0105019AFF0060", h("019A FF00")),
        (":011000C80002040001731895", ":011000C8000225", h("00C8 0002")),
    ],
)
def test_modbus_ascii(request_frame, reply, expected):
    message = h(request_frame[1:-2])
    query = AsciiQuery(message[0], message[1:])
    assert query.frame == request_frame.encode() + b"\r\n"
    assert receive(query, reply.encode() + b"\r\n") == expected


@pytest.mark.parametrize(
    "address, command, data, checksum, reply, expected",
    [
        (1, "1RWT", "", "01", "@A00013224", b"@A000132"),
        (1, "1RMR", "", "89", "542", b"5"),
        (1, "1WDC", "05010000", "60", "OK24", b"OK"),
        (1, "1WZR", "50", "08", "OK61", b"OK"),
        (1, "1CZY", "", "94", "OK48", b"OK"),
        (1, "1CGY", "000200", "65", "OK29", b"OK"),
        (1, "1CZN", "012610", "81", "OK37", b"OK"),
        (1, "1CGN", "001940000200", "56", "OK18", b"OK"),
        (1, "1OCZ", "", "84", "OK38", b"OK"),
        (1, "5RWT", "", "05", "E628", 6),
        (0, "USET1", "", "68", "OK22", b"OK"),
        (0, "USET1", "", "68", "E186", 1),
        (0, "USET2", "", "69", None, None),
        (0, "USET3", "012100", "62", None, None),
    ],
)
def test_gm_sp1(address, command, data, checksum, reply, expected):
    head = f"\x02{address:02}{command}"
    reply_bytes = len(expected) if isinstance(expected, bytes) else 8
    query = Sp1Query(address, command.encode(), data.encode(), reply_bytes)
    assert query.frame == f"{head}{data}{checksum}\r\n".encode()
    if reply:
        assert receive(query, f"{head}{reply}\r\n".encode()) == expected


MAVIN_READS = zip(
    "ABCDEFGJKLMNOPQUVWXY", h("11 12 13 14 15 16 17 1A 1B 1C 1D 1E 1F 20 21 25 26 27 28 29")
)


@pytest.mark.parametrize(
    "command, parameter, checksum",
    [(command, 0x3F, checksum) for command, checksum in MAVIN_READS]
    + [("R", 0x40, 0x23), ("S", 0x41, 0x25), ("T", 0x41, 0x26)],
)
def test_mavin_requests(command, parameter, checksum):
    query = MavinQuery(0x11, command.encode(), bytes([parameter]), 1)
    assert query.frame == bytes([0x11, ord(command), parameter, checksum, 0x0D])


@pytest.mark.parametrize("frame", ["11 53 41 25 0D", "11 54 41 26 0D"])
def test_mavin_replies_that_equal_their_request(frame):
    assert receive(MavinQuery(0x11, h(frame)[1:2], b"A", 1), h(frame)) == b"A"


def test_mavin_number():
    assert mavin_ascii.read_number(h("32 3C 35 32 30 78"), 0) == 9666


def test_mavin_checksum_is_never_a_carriage_return():
    assert mavin_ascii.mavin_checksum(h("4D 40"), 0, 2) == 0x0E


def test_mavin_is_never_sent_the_parameter_that_makes_it_deaf():
    with pytest.raises(ValueError, match="deaf"):
        MavinQuery(0x11, b"H", b"\x3e", 1)
