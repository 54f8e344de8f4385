"""Relays, inputs and flow on the emulated RP2040, with the firmware as it is built."""

import json

import pytest

from support.chip_deployment import over_usb, weighgate
from support.fake_expanders import Tca9554
from weighgate_tools import profiles
from weighgate_tools.bench import outputs, sites
from weighgate_tools.rig.firmware import firmware_files
from weighgate_tools.rig.images import NoImage

pytestmark = pytest.mark.chip

INPUT_1_PIN = 12


@pytest.fixture
def switched_on():
    config = outputs.with_setpoints(sites.flat_out(38400, 1))
    config["modules"][0]["poll_ms"] = 100
    config["scales"].append({"id": 2, "sum": [1], "flow": {"over_s": 1}})
    config["inputs"] = [{"input": 1, "scale": 1, "action": "tare"}]
    try:
        running, relay = outputs.start(config)
    except NoImage as reason:
        pytest.skip(str(reason))
    running.modules["module-1"].set_load(outputs.FULL)
    running.run_until(lambda: relay.on)
    yield running, relay
    running.board.console.close_terminal()


def test_in_daily_use(switched_on):
    running, relay = switched_on
    board, button = running.board, running.board.chip.mcu.gpio[INPUT_1_PIN]
    changed = over_usb(board, "PUT", "/api/setpoints/1", {"on_at": "6,5 t", "off_at": 6000})
    assert changed["on_at"] == 6500 and not relay.on
    assert b'"on_at": 6500' in board.files()["config.json"]
    running.modules["module-1"].set_load(6500)
    board.run_for(300)
    assert relay.on and running.plc.read(800, 5) == [1, 0, 1, 0, 0]
    assert running.plc.read(7006, 2) != [0, 0]
    for level in (True, False, True):
        button.set_input_value(level)
        board.run_for(150)
    board.run_until(lambda: not relay.on)  # the tare has emptied the net weight
    board.run_for(1500)
    assert running.plc.read(7006, 6) == [0, 0, 0, 0, 1, 0]
    assert over_usb(board, "GET", "/api/status")["errors"] == []


def test_it_drops_when_the_module_falls_silent_and_at_ctrl_c(switched_on):
    running, relay = switched_on
    board, module = running.board, running.modules["module-1"]
    module.power_off()
    board.run_until(lambda: not relay.on, 1200)
    module.power_on(int(board.now_us))
    running.run_until(lambda: relay.on)
    board.console.write(b"\x03")
    board.run_until(lambda: not relay.on, 300)
    board.run_for(1000)
    assert not relay.on and board.chip.watchdog_resets == 0


def test_a_hang_ends_within_the_watchdogs_time(switched_on):
    running, relay = switched_on
    board = running.board
    board.run_for(1500)
    board.chip._stall(20 * 10**9)  # the processor runs no instruction
    board.run_until(lambda: not relay.on, 8000)
    assert board.chip.watchdog_resets == 1


def test_deploy_switches_off_a_relay_that_the_firmware_left_on(switched_on):
    running, relay = switched_on
    board, seen = running.board, []
    board.run_for(1500)  # while it looks for a module to import, MicroPython swallows a Ctrl-C
    board.execute("import machine; machine.Pin(8, machine.Pin.OUT, value=1)")

    def watch():
        seen.append((relay.on, board.chip.watchdog_resets))

    assert weighgate(board, "deploy", each_step=watch) == 0
    assert list(dict.fromkeys(seen)) == [(True, 0), (False, 0), (False, 1), (True, 1)]


def fit_to_bus(bus, chip):
    """The first byte written names a register; the next is for it, or it is read."""
    written = []

    def connect(address, is_read):
        if not is_read:
            written.clear()
        bus.complete_connect(address == chip.address and chip.answers)

    def write(byte):
        written.append(byte)
        if len(written) == 2:
            chip.writeto_mem(chip.address, written[0], written[1:])
        bus.complete_write(True)

    def read(_ack):
        byte = bytearray(1)
        chip.readfrom_mem_into(chip.address, written[0], byte)
        bus.complete_read(byte[0])

    bus.on_connect, bus.on_write_byte, bus.on_read_byte = connect, write, read


def test_an_expander_through_a_failure_a_hang_and_a_stop(start_site, tmp_path):
    profile = profiles.load(outputs.PROFILE) | {"i2c": {"id": 0, "sda": 16, "scl": 17}}
    profile["expander"] = {"chip": "tca9554", "address": 32}
    profile["relays"] = {"expander": True, "pins": {"relay_1": 5}}
    (tmp_path / "board.json").write_text(json.dumps(profile))
    config = outputs.with_setpoints(sites.flat_out(38400, 1))
    config["modules"][0]["poll_ms"] = 100
    running, chip = start_site(config, firmware_files(config, tmp_path / "board.json")), Tca9554()
    board, module = running.board, running.modules["module-1"]
    fit_to_bus(board.chip.mcu.i2c[0], chip)
    module.set_load(outputs.FULL)
    running.run_until(chip.high_pins)
    board.run_for(1500)  # until start-up is over, such a read may be answered with "busy"

    chip.answers = False
    module.set_load(outputs.EMPTY)
    board.run_for(300)
    assert running.plc.read(800, 5) == [0, 0, 1, 0, 1] and chip.high_pins() == {5}
    chip.answers = True
    board.run_until(lambda: not chip.high_pins(), 300)  # here a failure takes its time-out
    assert "relays: the I/O expander" in board.console.text

    module.set_load(outputs.FULL)
    running.run_until(chip.high_pins)
    board.chip._stall(20 * 10**9)
    board.run_until(lambda: board.chip.watchdog_resets, 8000)
    frames = len(running.field.frames)
    assert chip.high_pins() == {5}
    board.run_until(lambda: not chip.high_pins(), 1000)
    assert len(running.field.frames) == frames

    running.run_until(chip.high_pins)
    board.run_for(1000)  # start-up's imports can swallow a Ctrl-C
    board.console.write(b"\x03")
    board.run_until(lambda: not chip.high_pins(), 300)
    assert chip.ever_high == {5}
