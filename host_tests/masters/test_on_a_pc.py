"""Serial adapters that come and go, and a second copy of the program."""

import fcntl
import json
import os
import socket
import subprocess
import sys

import pytest
import serial

from support.firmware import Firmware, wait_for
from weighgate_tools.errors import UserError
from weighgate_tools.null_modem import NullModem
from weighgate_tools.port_locks import reserved
from weighgate_tools.sim.modbus import rtu_frame

WEIGHGATE = [sys.executable, "-c", "import sys, weighgate_tools.cli as c; sys.exit(c.main())"]


def slave_on(port):
    return {"modbus": {"rtu": {"port": str(port), "address": 1, "baud": 19200, "format": "8N1"}}}


def answers(path):
    with serial.Serial(path, timeout=0.5) as master:
        master.write(rtu_frame(bytes.fromhex("01 03 0002 0002")))
        return master.read(9) == rtu_frame(bytes.fromhex("01 03 04 12345678"))


@pytest.mark.slow
@pytest.mark.parametrize("cpython", [False, True])
def test_the_rtu_slave_returns_after_its_adapter_is_replugged(tmp_path, cpython):
    link = tmp_path / "ttyUSB0"
    with NullModem() as later:
        with NullModem() as cable:
            link.symlink_to(cable.paths[0])
            firmware = Firmware(tmp_path, slave_on(link), cpython).start()
            worked = any(answers(cable.paths[1]) for _ in range(20))
            link.unlink()
        try:
            link.symlink_to(later.paths[0])
            assert worked and wait_for(lambda: answers(later.paths[1]))
        finally:
            firmware.stop()


@pytest.mark.slow
def test_a_second_run_leaves_the_first_its_port(tmp_path):
    with NullModem() as cable:
        path = tmp_path / "config.json"
        path.write_text(json.dumps({"version": 1, **slave_on(cable.paths[0])}))
        command = [*WEIGHGATE, "run", path]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as first:
            try:
                assert "is running" in first.stdout.readline()
                second = subprocess.run(command, capture_output=True, text=True, timeout=60)
                assert (second.returncode, second.stdout) == (1, "")
                assert "in use by another weighgate" in second.stderr
                wait_for(lambda: answers(cable.paths[1]))
            finally:
                first.terminate()


def test_a_port_is_known_by_any_name_and_by_another_program_s_lock(tmp_path):
    with NullModem() as cable:
        (tmp_path / "by-id").symlink_to(cable.paths[0])
        with reserved(cable.paths), pytest.raises(UserError, match="another weighgate"):
            with reserved([str(tmp_path / "by-id")]):
                pass
        with open(os.open(cable.paths[0], os.O_RDONLY | os.O_NOCTTY)) as other:
            fcntl.flock(other, fcntl.LOCK_EX)
            with pytest.raises(UserError, match="another program"), reserved(cable.paths):
                pass


@pytest.mark.slow
def test_a_demo_whose_port_is_taken_does_not_say_that_it_runs():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        command = [*WEIGHGATE, "demo", "--http-port", str(taken.getsockname()[1])]
        done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert done.returncode == 1 and "cannot listen" in done.stderr and "running" not in done.stdout
