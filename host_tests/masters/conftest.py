import struct

import pytest

from support.world import PLC, module, scale
from weighgate.serve.slave import Slave
from weighgate.serve.tcp_session import HEADER_BYTES, TcpSession


class TcpMaster:
    """One connection to the slave, with no socket."""

    def __init__(self, world, host="10.0.0.5", may_write=True):
        self.slave = Slave(world.site.image, world.site.plc_commands, HEADER_BYTES, may_write)
        self.session = TcpSession(self.slave)
        self.session.host = host

    def send(self, data):
        """The reply's bytes, or what else the session says."""
        self.session.feed(data, len(data))
        length = self.session.respond()
        return bytes(self.slave.reply[:length]) if length > 0 else length

    def __call__(self, pdu):
        return self.send(struct.pack(">HHHB", 1, 0, len(pdu) + 1, 1) + pdu)[HEADER_BYTES:]

    def close(self):
        self.session.master.connected = False


@pytest.fixture
def tcp_master():
    return TcpMaster


@pytest.fixture
def plant(make_world):
    """Scales 1 and 2 weigh 150 and 250 counts and keep a log, and a PLC is on the second port."""

    def make(**modbus):
        rtu = {"port": PLC, "address": 1, "baud": 115200, "format": "8N1"}
        modules = [module(f"m{n}", "gm7701", address=n, poll_ms=50) for n in (1, 2)]
        scales = [scale(n, f"m{n}", record={}) for n in (1, 2)]
        world = make_world({"modules": modules, "scales": scales, "modbus": {"rtu": rtu, **modbus}})
        world.sims["m1"].set_load(150)
        world.sims["m2"].set_load(250)
        world.run_until_online()
        world.run(ms=200)
        return world

    return make
