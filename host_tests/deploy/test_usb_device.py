"""Finding the board, on made-up lists of USB devices. No device is opened."""

from types import SimpleNamespace

import pytest
from serial.tools.list_ports_common import ListPortInfo

from weighgate_tools import usb_device
from weighgate_tools.deploy import board
from weighgate_tools.errors import UserError

PICO, FTDI, BUILT_IN = 0x2E8A, 0x0403, None
S3_LOADER, S3_MICROPYTHON = (0x303A, 0x1001), (0x303A, 0x4001)


@pytest.fixture
def plug_in(monkeypatch):
    def plug_in(**vendors):
        ports = [ListPortInfo(name, skip_link_detection=True) for name in vendors]
        for port, vendor in zip(ports, vendors.values()):
            port.vid, port.pid = vendor if isinstance(vendor, tuple) else (vendor, 5)
            port.serial_number = f"serial of {vendor}"
        monkeypatch.setattr(usb_device.list_ports, "comports", lambda: ports)

    return plug_in


def test_a_board_is_preferred_to_an_rs485_adapter(plug_in):
    plug_in(COM1=BUILT_IN, COM2=FTDI, COM3=PICO)
    assert usb_device.find() == "COM3"


def test_a_lone_serial_bridge_is_taken_for_the_board(plug_in):
    plug_in(COM1=BUILT_IN, COM2=FTDI)
    assert usb_device.find() == "COM2"


def test_between_two_boards_the_user_chooses(plug_in):
    plug_in(COM3=PICO, COM4=PICO)
    with pytest.raises(UserError, match="(?s)--usb COM3.*--usb COM4"):
        usb_device.find()


def test_no_board(plug_in):
    plug_in(COM1=BUILT_IN)
    with pytest.raises(UserError, match="no board found"):
        usb_device.find()


def test_a_restarted_board_is_found_under_its_new_name(plug_in):
    plug_in(COM3=PICO)
    number = usb_device.serial_number("COM3")
    plug_in(COM3=FTDI, COM4=PICO)
    assert usb_device.find_again("COM3", number) == "COM4"


def test_a_board_is_preferred_to_a_boot_loader_and_that_to_an_adapter(plug_in):
    plug_in(COM2=FTDI, COM3=S3_LOADER, COM4=S3_MICROPYTHON)
    assert usb_device.find() == "COM4"
    plug_in(COM2=FTDI, COM3=S3_LOADER)
    assert usb_device.find() == "COM3"


@pytest.mark.parametrize(
    "ids, words, wait_s", [(S3_LOADER, "press RESET", 5), (S3_MICROPYTHON, "not answer", 60)]
)
def test_deploy_soon_names_a_boot_loader(plug_in, monkeypatch, ids, words, wait_s):
    plug_in(COM3=ids)
    slept = []
    monkeypatch.setattr(
        board, "time", SimpleNamespace(sleep=slept.append, monotonic=lambda: sum(slept))
    )
    silent = SimpleNamespace(is_open=True, write=len, in_waiting=0, read=bytes)
    transport = SimpleNamespace(serial=silent, close=lambda: None)
    monkeypatch.setattr(usb_device, "open_device", lambda *_: transport)
    with pytest.raises(UserError, match=words), board.stopped("COM3", 60):
        pass
    assert sum(slept) == pytest.approx(wait_s, abs=1)
