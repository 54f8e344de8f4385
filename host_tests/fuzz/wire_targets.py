"""Fuzz targets for what comes over a wire. Each yields a word for the outcome of every case."""

import struct

from mutation import mutate, pieces

from weighgate.serve.slave import Slave
from weighgate.serve.tcp_session import BROKEN, HEADER_BYTES, NEED_MORE, TcpSession
from weighgate.wire import query as verdicts
from weighgate.wire.receiver import Receiver
from weighgate_fw.console import frames as console_frames
from weighgate_tools.sim import modbus
from weighgate_tools.soak import frames, layout
from weighgate_tools.soak.fake_site import FakeSite

_REQUESTS = [
    bytes.fromhex(text)
    for text in (
        "030064007d",
        "0403e8000a",
        "030bb80014",
        "0100000200",
        "050001ff00",
        "0602be0001",
        "0f00000009020100",
        "1002bc00050a00010002000100000000",
        "2b0e0100",
        "0200030021",
        "0800001234",
        "1702c1000202bc0001020009",
    )
]


def _small_site():
    document = layout.document()
    document["modules"] = document["modules"][:1]
    document["scales"] = document["scales"][:3]
    document["ports"] = {}
    del document["setpoints"]
    document["modbus"] = {"rtu": {"port": "plc", "address": 1, "baud": 115200, "format": "8E1"}}
    return FakeSite(document, idle_interrupt=True)


def framers(dice, folder):
    """Whatever a framer accepts is, byte for byte, a frame that the simulators call sound."""
    fake = FakeSite(layout.document())
    receiver = Receiver()
    while True:
        module = dice.choice(fake.site.modules[:7])
        driver, simulator = module.driver, fake.simulators[module.name]
        query = dice.choice((driver.poll, driver.poll, driver.check(dice.below(2)), driver.zero(1)))
        simulator.set_load(dice.between(-9999, 9999), stable=bool(dice.below(2)))
        stream = mutate(simulator.hear(query.frame, None, None, 0)[1], dice)
        receiver.expect(query, False)
        verdict, fed = verdicts.NEED_MORE, 0
        for piece in pieces(stream, dice):
            verdict = receiver.feed(piece, len(piece))
            fed += len(piece)
            assert 0 <= receiver.at <= receiver.end <= len(receiver.buffer), stream
            if verdict != verdicts.NEED_MORE:
                break
        if verdict in (verdicts.REPLY, verdicts.REFUSAL):
            rest = stream[fed - (receiver.end - receiver.at) :]
            lengths = [query.reply_bytes] if verdict == verdicts.REPLY else range(5, 14)
            assert any(frames.is_sound(simulator.protocol, rest[:n]) for n in lengths), stream
        yield ("unfinished", "reply", "refusal", "damaged")[verdict]


def drivers(dice, folder):
    """Nonsense under a correct checksum, through ports, drivers, scales and sums."""
    fake = FakeSite(layout.document())
    rows = bytearray(8 * len(fake.config["scales"]))
    spoiled = []

    def tamper_with(line):
        def tamper(request, replies):
            if len(replies) != 1 or dice.below(4):
                return replies
            delay_us, reply = replies[0]
            protocol = [
                each.protocol for each in line.modules if frames.is_sound(each.protocol, reply)
            ][0]
            body = frames.body(protocol, reply)
            spoiled.append(reply)
            return [(delay_us, frames.seal(protocol, (mutate(body, dice) + body)[: len(body)]))]

        line.tamper = tamper

    for name in sorted(fake.lines):
        tamper_with(fake.lines[name])
    while True:
        while not spoiled:
            fake.step()
        spoiled.clear()
        fake.site.image.read(100, len(rows) // 2, rows, 0)
        qualities = []
        for at in range(0, len(rows), 8):
            net, status, unit, decimals = struct.unpack_from(">iHBB", rows, at)
            qualities.append(status & 0xF1)
            assert qualities[-1] in (0x01, 0x10, 0x20, 0x40, 0x80), hex(status)
            assert (net == -0x80000000) == (qualities[-1] != 1)
            assert unit <= 8 or unit == 255
            # A sum counts in its finest step.
            assert decimals <= 4 or "sum" in fake.config["scales"][at // 8]
        yield {1: "ok", 0x10: "overload", 0x20: "starting", 0x40: "fault"}.get(
            dice.choice(qualities), "offline"
        )


def _judge_reply(request, reply):
    """Holds a reply to the Modbus specification."""
    function = request[0]
    if reply[0] & 0x80:
        assert reply[0] == function | 0x80 and reply[1:] in (b"\1", b"\2", b"\3", b"\6"), request
        return "exception %d" % reply[1]
    if function == 8:
        assert reply == request and request[1:3] == b"\0\0", request
        return "answered"
    if function == 43:
        assert len(request) == 4 and reply[:3] == request[:3], request
        return "answered"
    assert reply[0] == function and len(request) == 1 + modbus.data_length(function, request[1:])
    count = request[3] << 8 | request[4]
    if function in (1, 2, 3, 4, 23):
        size = (count + 7) // 8 if function <= 2 else 2 * count
        assert 0 < size == reply[1] == len(reply) - 2 <= 250, request
    else:
        assert function in (5, 6, 15, 16) and reply == request[:5], request
    return "answered"


def tcp_slave(dice, folder):
    site = _small_site().site
    slave = Slave(site.image, site.plc_commands, HEADER_BYTES, True)
    while True:
        pdu = mutate(dice.choice(_REQUESTS), dice)
        stream = struct.pack(">HHHB", dice.below(65536), 0, len(pdu) + 1, dice.below(256)) + pdu
        stream = stream if dice.below(4) else mutate(stream, dice)
        session, length = TcpSession(slave), NEED_MORE
        for piece in pieces(stream, dice):
            session.feed(piece, min(len(piece), session.room()))
            length = session.respond()
            if length != NEED_MORE:
                break
        if length in (NEED_MORE, BROKEN):
            yield "unfinished" if length == NEED_MORE else "broken"
            continue
        reply = bytes(slave.reply[:length])
        assert reply[:7] == stream[:2] + bytes([0, 0, 0, length - 6, stream[6]]), stream
        assert stream[2:5] == b"\0\0\0", stream
        yield _judge_reply(stream[7 : 6 + stream[5]], reply[7:])


def rtu_slave(dice, folder):
    """It answers only when the last bytes on the line are a sound frame to its address,
    or that and a stray byte."""
    fake = _small_site()
    line = fake.lines["plc"]
    heard = b""
    while True:
        frame = modbus.rtu_frame(mutate(b"\x01" + dice.choice(_REQUESTS), dice))
        frame = frame if dice.below(3) else mutate(frame, dice)
        line.transcript = []
        line.inject(frame, 1000)
        fake.run_for(35_000 + 100 * len(frame))
        sent = [data for _, direction, data in line.transcript if direction == "out"]
        heard = (heard + frame)[-512:]
        if not sent:
            is_ours = frame[:1] == b"\x01" and modbus.is_rtu_frame(frame) and len(frame) <= 256
            assert not is_ours or frame[1] & 0x80, frame
            yield "silent"
            continue
        tails = [heard[at:] for at in range(len(heard) - 1, -1, -1) if heard[at] == 1]
        requests = [
            each for tail in tails for each in (tail[:-1], tail) if modbus.is_rtu_frame(each)
        ]
        if len(requests) > 1 and requests[1] == requests[0] + b"\0" and sent[0] == requests[1]:
            del requests[0]  # an echo request whose CRC ends in a zero
        assert requests and len(sent) == 1 and modbus.is_rtu_frame(sent[0]), frame
        assert not line.breaches and sent[0][0] == 1
        heard = b""
        yield _judge_reply(requests[0][1:-2], sent[0][1:-2])


def console(dice, folder):
    mark = console_frames.TO_BOARD
    while True:
        sent = (dice.below(65536), dice.between(1, 6), dice.noise(dice.below(87)))
        received = console_frames.decode(mark, mutate(console_frames.encode(mark, *sent), dice))
        assert received in (None, sent), sent
        yield "intact" if received else "dropped"
