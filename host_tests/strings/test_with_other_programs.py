"""The firmware on unix MicroPython, with real sockets and serial ports, and others' programs."""

import contextlib
import socket

import pytest

from support.firmware import Firmware, wait_for
from support.world import module, scale
from weighgate_tools import sim
from weighgate_tools.launcher import free_port
from weighgate_tools.null_modem import NullModem
from weighgate_tools.sim.pty_bus import PtyBus


@pytest.fixture(scope="module")
def gateway(tmp_path_factory):
    """A Toledo indicator comes in, and goes out as MT-SICS and as the A&D line."""
    sender = sim.create("indicator", "toledo")
    sender.set_decimals(2)
    sender.set_load(2515)
    with PtyBus([sender]) as bus, NullModem() as cable:
        ports = {"ad": free_port(), "mt-sics": free_port()}
        strings = [{"protocol": it, "tcp": {"port": ports[it]}, "every_ms": 20} for it in ports]
        strings.append({"protocol": "mt-sics", "port": cable.paths[0], "commands": True})
        config = {
            "modules": [module("m", "indicator", port=bus.path)],
            "scales": [scale(1, "m")],
            "strings": [{"scale": 1, **each} for each in strings],
        }
        with Firmware(tmp_path_factory.mktemp("strings"), config) as firmware:
            firmware.ports, firmware.cable = ports, cable.paths[1]
            firmware.wait_until_valid()
            yield firmware
            assert "Traceback" not in firmware.log_path.read_text()


def connect(gateway, protocol):
    return socket.create_connection(("127.0.0.1", gateway.ports[protocol]), timeout=20)


def test_a_client_from_the_registry_weighs_and_zeroes(gateway, monkeypatch):
    from mettler_toledo_device import MettlerToledoDevice

    monkeypatch.setattr(MettlerToledoDevice, "_RESET_DELAY", 0)
    with contextlib.closing(MettlerToledoDevice(port=gateway.cable, timeout=8)) as client:
        assert client.get_weight() == [25.15, "kg", "S"]
        assert client.get_weight_stable() == [25.15, "kg"]
        assert client.get_serial_number().endswith("-1")
        assert client.zero_stable() is True
        assert client.get_weight() == [0, "kg", "S"]


def test_a_client_that_has_said_all_still_gets_its_reply(gateway):
    with connect(gateway, "mt-sics") as client:
        client.sendall(b"I2\r\nZ\r\n")
        client.shutdown(socket.SHUT_WR)
        replies = client.makefile("rb")
        assert [replies.readline(), replies.readline()] == [b'I2 A "weighgate"\r\n', b"Z I\r\n"]


def test_readers_that_never_read_or_that_leave_hold_nothing_up(gateway):
    with contextlib.ExitStack() as stack:
        idle = [stack.enter_context(connect(gateway, "ad")) for _ in range(8)]
        with connect(gateway, "ad") as reader:
            lines = reader.makefile("rb")
            assert all(lines.readline().startswith(b"ST,GS,+00") for _ in range(20))
        wait_for(lambda: not idle[0].recv(4096))
    gateway.wait_until_valid()
