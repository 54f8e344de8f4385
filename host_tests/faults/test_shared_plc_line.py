"""We are slave 1 on a line that the PLC shares with slaves 2 (present) and 3 (absent)."""

import pytest

from support.variants import one_scale
from support.world import PLC
from weighgate_tools.sim import timing
from weighgate_tools.sim.modbus import rtu_frame
from weighgate_tools.soak.fake_site import FakeSite

READ_US = "01 03 0002 0002"
OUR_REPLY = "01 03 04 12 34 56 78"


class PlcLine:
    def __init__(self, baud, idle_interrupt, echo):
        document = {"version": 1, **one_scale("mavin", "mavin-ascii")}
        document["modbus"] = {"rtu": {"port": PLC, "address": 1, "baud": baud, "format": "8E1"}}
        self.fake = FakeSite(document, idle_interrupt=idle_interrupt)
        self.line = self.fake.lines[PLC]
        self.line.echo = echo
        self.fake.run_for(10_000)

    def hear(self, *messages, stalled=False):
        """Frames at the least gap that Modbus allows; returns what we sent, less its CRC."""
        self.line.transcript = []
        at_us = 0
        for message in messages:
            frame = rtu_frame(bytes.fromhex(message)) if isinstance(message, str) else message
            self.line.inject(frame, at_us)
            at_us += timing.wire_us(len(frame), self.line.baud, 11)
            at_us += timing.t35_us(self.line.baud, 11)
        if stalled:  # as in a garbage collection: it finds them all at once
            self.fake.clock.advance(at_us)
        self.fake.run_for(at_us + 120_000)
        sent = [data for _, direction, data in self.line.transcript if direction == "out"]
        assert all(frame == rtu_frame(frame[:-2]) for frame in sent)
        assert self.line.breaches == 0, self.line.last_breach
        return [frame[:-2].hex(" ").upper() for frame in sent]


@pytest.fixture(
    params=[
        (9600, False, False),
        (19200, True, True),
        (115200, True, False),
        (115200, False, True),
    ],
    ids=lambda param: "{} baud, interrupt {}, echo {}".format(*param),
)
def plc(request):
    return PlcLine(*request.param)


def test_we_are_silent_for_a_neighbour_s_traffic(plc):
    assert not plc.hear(
        "02 03 0002 0002",
        "02 03 04 0103 0002",
        "02 10 0000 007B F6" + "01" * 246,
        "02 10 0000 007B",
        "02 2B 0E 01 00",
        "02 AB 01",
    )
    assert plc.hear(READ_US) == [OUR_REPLY]


def test_a_request_for_us_inside_a_neighbour_s_data_is_none(plc):
    inner = rtu_frame(bytes.fromhex(READ_US)).hex()
    assert not plc.hear("02 03 0000 0004", "02 03 08" + inner)
    assert not plc.hear("02 10 0000 0004 08" + inner, "02 10 0000 0004")


@pytest.mark.parametrize("stalled", [False, True])
@pytest.mark.parametrize(
    "before",
    [
        ["03 03 0000 007D"],
        ["03 10 0000 0002 04 0001 0002"],
        ["02 03 0000 007D", "02 03 FA" + "0103" * 125],
        [b"\x01\x10\x00"],
        [b"\x00"],
    ],
    ids=["absent neighbour read", "absent neighbour written", "long reply", "cut off", "glitch"],
)
def test_we_answer_straight_after(plc, before, stalled):
    assert plc.hear(*before, READ_US, stalled=stalled) == [OUR_REPLY]
    write = "01 10 02BD 0002 04 0000 0001"
    assert plc.hear(*before, write, stalled=stalled) == ["01 10 02 BD 00 02"]


def test_a_request_that_the_master_has_given_up_on_is_not_answered(plc):
    assert not plc.hear(READ_US, "02 03 0000 0001", stalled=True)


def test_a_broadcast_gets_no_reply(plc):
    assert not plc.hear("00 03 0002 0002")
    assert not plc.hear("00 06 FFFF 0001")
    assert not plc.hear("00 2B 0E 01 00")
    assert not plc.hear("00 06 02BE 0007")
    assert plc.hear("01 03 02BE 0001") == ["01 03 02 00 07"]


def test_a_damaged_request_gets_no_reply(plc):
    assert not plc.hear(bytes.fromhex(READ_US) + b"\x65\xca")
    assert plc.hear(READ_US) == [OUR_REPLY]


def test_a_repeated_write_is_answered_once_each_time(plc):
    """Its reply equals the request, so our own echo could pass for the next one."""
    for _ in range(3):
        assert plc.hear("01 06 02BE 0007") == ["01 06 02 BE 00 07"]
