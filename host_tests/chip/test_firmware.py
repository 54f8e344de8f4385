"""The whole firmware, as built, on an emulated Pico: every variant on one wire, and a PLC."""

import itertools
import struct

import pytest

from weighgate_tools import sim
from weighgate_tools.bench import sites
from weighgate_tools.rig.firmware import firmware_files
from weighgate_tools.rig.plc import read_pdu, rtu_frame

pytestmark = pytest.mark.chip

VALID, OFFLINE = 0x01, 0x80
NOT_VALID = -0x80000000


def scales(running, first_id, count):
    """Each scale's net weight and the low byte of its status, as the PLC reads them."""
    data = struct.pack(f">{4 * count}H", *running.plc.read(96 + 4 * first_id, 4 * count))
    return [(net, status) for net, status in struct.iter_unpack(">ixBxx", data)]


@pytest.fixture(scope="module")
def running(start_site):
    running = start_site(sites.mixed()).settle()
    for _ in range(15):
        running.heap.start_collection()
        running.read_steadily(124, 83, 1)
    yield running
    # A first start checks the configuration, and starts again to be rid of the checker.
    assert running.board.console.text == "MPY: soft reboot\r\n"


def test_the_plc_reads_what_each_variant_holds(running):
    modules = list(running.modules.values())
    assert {(module.model, module.protocol) for module in modules} == set(sim.VARIANTS)
    cells = [(module, n + 1) for module in modules for n in range(len(module.cells))]
    for number, (module, channel) in enumerate(cells):
        module.set_load((-1) ** number * (2000 + 7 * number), channel)
    running.board.run_for(600)
    served = scales(running, 1, len(cells))
    assert [net for net, _ in served] == [(-1) ** n * (2000 + 7 * n) for n in range(26)]
    assert all(status & VALID for _, status in served)


def test_each_module_is_asked_at_its_own_line_settings_and_pace(running):
    used = {str(frame.settings) for frame in running.field.frames}
    assert used == {"38400 8N1", "19200 8N1", "38400 7E1", "38400 8E1", "9600 8N2"}
    for module in running.modules.values():
        assert module.requests > 5
        assert module.breaches == 0, module.last_breach


@pytest.mark.parametrize("port", [sites.FIELD_PORT, sites.PLC_PORT])
def test_every_gap_before_a_frame_of_ours_is_at_least_t35(running, port):
    pairs = itertools.pairwise(running.board.wires[port].frames)
    spare_us = [
        ours.start_us - before.end_us - max(ours.settings.t35_us, before.settings.t35_us)
        for before, ours in pairs
        if ours.from_board
    ]
    assert len(spare_us) >= 15
    assert min(spare_us) >= 0


@pytest.mark.parametrize("port", [sites.FIELD_PORT, sites.PLC_PORT])
def test_driver_enable_cuts_no_frame_and_is_gone_within_100_us(running, port):
    wire = running.board.wires[port]
    delays_us = wire.release_delays_us()
    assert all(frame.intact for frame in wire.frames)
    assert len(delays_us) >= 15
    assert 0 < min(delays_us) <= max(delays_us) <= 100


def test_the_slave_answers_only_what_is_its_own(running):
    plc = running.plc
    good = rtu_frame(1, read_pdu(2, 2))
    for ignored in (rtu_frame(2, read_pdu(2, 2)), rtu_frame(0, read_pdu(2, 2)), good[:-1] + b"?"):
        assert plc.exchange(ignored, timeout_ms=70)[1] is None
        assert plc.read(2, 2) == [0x1234, 0x5678]
    assert plc.exchange(rtu_frame(1, read_pdu(60000, 1)))[1].data == rtu_frame(1, b"\x83\x02")


def test_an_unplugged_module_goes_offline_and_returns(running):
    module, board = running.modules["module-6"], running.board
    module.power_off()
    board.run_for(1200)
    assert scales(running, 24, 1) == [(NOT_VALID, OFFLINE)]
    assert all(status & VALID for _, status in scales(running, 1, 23))
    module.power_on(int(board.now_us))
    board.run_until(lambda: board.run_for(300) or scales(running, 24, 1)[0][1] & VALID, 8000)
    assert scales(running, 24, 1)[0][0] == module.held()


DIVER = """
import json, time
__import__(json.load(open("/versions.json"))["current"]).mount()
from weighgate_fw.start import sequence
from weighgate_fw.adapters.rp2 import Rp2Platform
from weighgate_fw.board_profile import PROFILE
platform = Rp2Platform(PROFILE)
site = sequence.build(platform, "/config.json", "/data", bool).site
site.pump.start(platform.start_timer(site.pump.run), platform.wire_must_wait)
def stay_deepest():
    site.rtu_slave.progressed = False
    time.sleep_ms(70)
    if site.rtu_slave.progressed:  # else the wire is put off here
        stay_deepest()
        print("deep")
        time.sleep_ms(99999)
stay_deepest()
"""


def test_the_wire_has_stack_enough_at_the_deepest_place_where_it_runs(start_site):
    config = sites.mixed(sums=2)
    config["scales"].append({"id": 29, "name": "Nested", "sum": [27, 28]})
    files = {**firmware_files(config, shrunk=False), "main.py": DIVER.encode()}
    running = start_site(config, files)
    running.run_until(lambda: running.board.console.output)
    running.settle()
    for condition in ("fault", "ok"):
        for module in running.modules.values():
            module.set_condition(condition)
        running.read_steadily(124, 100, 4)
    running.field.modules.append(sim.create("gm7701", "modbus-rtu", address=6))  # a clash
    running.board.run_for(400)
    running.field.modules.clear()
    running.read_steadily(124, 30, 45)
    assert {status for _, status in scales(running, 1, 29)} <= {OFFLINE, 0x40}
    assert running.board.console.text == "deep\r\n"
