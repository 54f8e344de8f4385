"""A PLC goes on asking while the board starts, before tares and doubts are back."""

from support.variants import one_scale
from support.world import FIELD, PLC
from weighgate_tools.sim.modbus import rtu_frame
from weighgate_tools.soak.fake_site import FakeSite


def test_its_requests_do_not_set_the_wire_going():
    rtu = {"port": PLC, "address": 1, "baud": 115200}
    document = {"version": 1, **one_scale("tr010", "modbus-rtu"), "modbus": {"rtu": rtu}}
    fake = FakeSite(document, idle_interrupt=True)
    plc, field = fake.lines[PLC], fake.lines[FIELD]
    plc.transcript = field.transcript = heard = []
    for _ in range(20):
        plc.inject(rtu_frame(bytes.fromhex("01 03 0064 0004")))
        fake.clock.advance(30_000)
        plc.on_idle(plc)
    assert [data for _, direction, data in heard if direction == "out"] == []
    fake.run_for(500_000)
    assert fake.site.modules[0].online
