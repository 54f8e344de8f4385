import pytest

from support.sim_master import Master, ModbusException
from weighgate_tools import sim
from weighgate_tools.sim.gm7701 import sp1 as gm7701_sp1


def master_of(protocol):
    module = sim.create("gm7701", protocol)
    return Master(module), module


def test_printed_sp1_frames():
    master, module = master_of("gm-sp1")
    module.set_parameter("MR", 5)
    for load, request, reply in (
        (132, "011RWT01", "011RWT@A00013224"),
        (0, "011RMR89", "011RMR542"),
        (0, "011WDC0501000060", "011WDCOK24"),
        (0, "011WZR5008", "011WZROK61"),
        (0, "011CZY94", "011CZYOK48"),
        (200, "011CGY00020065", "011CGYOK29"),
        (0, "011CZN01261081", "011CZNOK37"),
        (0, "011CGN00194000020056", "011CGNOK18"),
        (0, "011OCZ84", "011OCZOK38"),
        (0, "015RWT05", "015RWTE628"),
    ):
        module.set_load(load)
        assert master.send(f"\x02{request}\r\n".encode()) == f"\x02{reply}\r\n".encode()


def test_printed_modbus_frames():
    rtu, in_rtu = master_of("modbus-rtu")
    text, in_text = master_of("modbus-ascii")
    for module in (in_rtu, in_text):
        module.set_load(1000)
        module.set_range(2, 10000)
        module.set_parameter("FL", 5)
        module.set_parameter("MR", 5)
    assert rtu.send_hex("01 01 01 2C 00 04 FD FC") == "01 01 01 01 90 48"
    assert rtu.send_hex("01 03 00 64 00 02 85 D4") == "01 03 04 00 05 00 05 2A 31"
    assert rtu.send_hex("01 10 00 C8 00 02 04 00 01 73 18 8A A3") == "01 10 00 C8 00 02 C0 36"
    assert rtu.send_hex("01 03 01 2E 70 54") == "01 83 02 C0 F1"
    assert text.send(b":0101012C0004CD\r\n") == b":01010101FC\r\n"
    assert text.send(b":01030064000296\r\n") == b":01030400050005EE\r\n"
    assert text.send(b":011000C80002040001731895\r\n") == b":011000C8000225\r\n"
    assert text.send(b":0103012ECD\r\n") == b":0183027A\r\n"


def test_printed_uset_exchange():
    master, module = master_of("gm-sp1")
    master.power_cycle()
    assert master.send(b"\x0200USET169\r\n") == b"\x0200USET1E186\r\n"
    assert master.send(b"\x0200USET168\r\n") == b"\x0200USET1OK22\r\n"
    master.wait(2.8)
    assert master.send(b"\x0200USET269\r\n") == b"\x0200USET2OK23\r\n"
    master.wait(60)
    assert b"USET3E4" in master.send(gm7701_sp1.frame(b"00USET3012130"))
    assert master.send(b"\x0200USET301210062\r\n") == b"\x0200USET3OK24\r\n"
    assert module.protocol == "gm-sp1"
    master.power_cycle(then_wait=2)
    assert master.send(b":0101012C0004CD\r\n", 57600, "7E1") == b":01010105F8\r\n"


def test_uset_is_heard_at_factory_settings_in_the_first_second_only():
    master, _ = master_of("modbus-rtu")
    step_1 = b"\x0200USET168\r\n"
    master.power_cycle()
    assert master.send(step_1, 38400, "8E1") is None
    assert master.send(step_1, 38400, "7E1")
    master.wait(3)
    assert master.send(b"\x0200USET269\r\n", 38400, "7E1") is None
    master.power_cycle(then_wait=1)
    assert master.send(step_1, 38400, "7E1") is None
    assert master.read(0) is None
    master.wait(1)
    assert master.read(0) == [0]


@pytest.mark.parametrize(
    "load, condition, text, value",
    [
        (-132, "ok", "@I000132", -132),
        (16777217, "ok", "@C  OFL ", 16777217),
        (5, "overload", "@C  OFL ", 0x7F4F464C),
        (5, "fault", "@Q  ERR ", 0x7F455252),
    ],
)
def test_weights(load, condition, text, value):
    (sp1, one), (rtu, other) = master_of("gm-sp1"), master_of("modbus-rtu")
    for module in (one, other):
        module.set_load(load)
        module.set_condition(condition)
    assert sp1.sp1("1RWT") == text
    assert rtu.read_long(0) == rtu.read_long(16) == value


@pytest.mark.parametrize(
    "request_text, error",
    [("1XWT", 2), ("1RQQ", 3), ("1WDD05", 3), ("1WTT07", 4), ("1WDC01050001", 4), ("1ORB", 6)],
)
def test_sp1_refusals(request_text, error):
    assert master_of("gm-sp1")[0].sp1(request_text) == f"E{error}"


def test_a_bad_checksum_is_answered():
    assert b"RWTE1" in master_of("gm-sp1")[0].send(b"\x02011RWT02\r\n")
    assert master_of("modbus-rtu")[0].send_hex("01 03 00 64 00 02 85 D5").startswith("01 83 08")
    assert master_of("modbus-ascii")[0].send(b":01030064000297\r\n").startswith(b":018308")


def test_restart_and_factory_reset():
    master, module = master_of("gm-sp1")
    module.install(7, 115200, "8N1")
    master.sp1("1WFL9")
    assert (master.sp1("AORB"), master.sp1("1RFL")) == ("OK", None)
    master.wait(2)
    assert (master.sp1("1RFL"), master.sp1("AORS")) == ("9", "OK")
    master.wait(2)
    assert (master.sp1("1RFL"), module.address) == ("4", 7)


@pytest.mark.parametrize(
    "order, reserved, decimals",
    [
        ("CDAB", [0x4556, 0x7F52], 2),
        ("BADC", [0x527F, 0x5645], 512),
        ("DCBA", [0x5645, 0x527F], 512),
    ],
)
def test_low_byte_first(order, reserved, decimals):
    master, module = master_of("modbus-rtu")
    module.low_byte_order = order
    module.set_decimals(2)
    master.write_coil(414)
    assert (master.read(4, 2), master.read(107)) == (reserved, [decimals])
    master.write(200, *master.read(200, 2))
    assert module.cell().capacity == 10000


def test_zero_is_coil_404_and_has_a_range():
    master, module = master_of("modbus-rtu")
    for coil, load, stable, code in ((405, 9, True, 2), (404, 9, False, 7), (404, 2001, True, 7)):
        module.set_load(load, stable=stable)
        with pytest.raises(ModbusException, match=f"0{code}"):
            master.write_coil(coil)
    module.set_load(2000)
    master.write_coil(404)
    assert master.read_bits(400, 5) == [1, 0, 0, 0, 1]


def test_millivolts_from_one_module_calibrate_another():
    sp1, first = master_of("gm-sp1")
    first.set_load(3000)
    assert (sp1.sp1("1RAM"), sp1.sp1("1RRM")) == ("+042610", "+030000")
    rtu, second = master_of("modbus-rtu")
    second.miscalibrate(zero_counts=100, span_percent=50)
    second.set_load(1500)
    rtu.write_long(206, 1261)
    rtu.write_long(208, 3000)
    assert second.held() == 750  # the span waits for its weight
    rtu.write_long(210, 3000)
    assert second.held() == 1500
    assert [rtu.read_long(at) for at in range(202, 212, 2)] == [2761, 1500, 1261, 3000, 3000]
