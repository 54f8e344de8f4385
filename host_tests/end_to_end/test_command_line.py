"""`weighgate demo` and `weighgate run`, as a newcomer starts them."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from support.firmware import TOKEN, Firmware, need_micropython, wait_for
from support.variants import one_scale
from weighgate_tools import cli, launcher, sim
from weighgate_tools.sim.pty_bus import PtyBus

WEIGHGATE = Path(sys.executable).with_name("weighgate")
CHECKOUT = Path(__file__).parents[2]


@contextmanager
def started(folder, *command):
    """Yields a function that gives the output so far; ends with Ctrl-C, which must end it all."""
    log = folder / "output.txt"
    with log.open("w") as output:
        process = subprocess.Popen(
            command, cwd=folder, stdout=output, stderr=output, preexec_fn=os.setpgrp
        )

    def text():
        assert process.poll() is None, log.read_text()
        return log.read_text()

    try:
        yield text
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(30) == 0
        assert "Traceback" not in log.read_text()
        with pytest.raises(ProcessLookupError):
            os.killpg(process.pid, 0)
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


def demo_shows_every_weight(folder, weighgate, *flags):
    ports = ["--http-port", str(launcher.free_port()), "--modbus-port", str(launcher.free_port())]
    with started(folder, weighgate, "demo", *ports, *flags) as output:
        wait_for(lambda: len(set(re.findall(r"(?m)^ +(\d+) .*\d (?:kg|g|t) ", output()))) == 21)
        return output()


def test_demo(tmp_path):
    need_micropython()
    output = demo_shows_every_weight(tmp_path, WEIGHGATE)
    assert "running on MicroPython" in output and "Page        http://127.0.0.1:" in output


def test_demo_on_cpython_says_so(tmp_path):
    assert "running on CPython" in demo_shows_every_weight(tmp_path, WEIGHGATE, "--cpython")


def test_cpython_stands_in_where_micropython_cannot(monkeypatch):
    config = {"modules": [{"baud": 14400}], "modbus": {}}
    monkeypatch.setattr(launcher, "micropython_command", lambda: ["micropython"])
    assert "14400 baud" in launcher.why_not_micropython(config)
    monkeypatch.setattr(launcher, "micropython_command", lambda: None)
    assert "no MicroPython" in launcher.why_not_micropython(config)


@contextmanager
def one_module_on_a_pty():
    module = sim.create("gm7701")
    module.set_load(1234)
    with PtyBus([module]) as bus:
        yield one_scale("gm7701", port=bus.path, poll_ms=50)


def run_shows_the_weight(folder, weighgate):
    with one_module_on_a_pty() as config:
        config["http"] = {"port": launcher.free_port()}
        (folder / "site.json").write_text(json.dumps(config))
        with started(folder, weighgate, "run", "site.json") as output:
            wait_for(lambda: "1234 kg" in output())


def test_run(tmp_path):
    run_shows_the_weight(tmp_path, WEIGHGATE)


@pytest.mark.parametrize(
    "change, words",
    [
        ({"baud": 1234}, ["baud", "1234", "38400"]),
        ({"port": "rs485_1"}, ["rs485_1", "/dev/ttyUSB0"]),
    ],
)
def test_a_bad_configuration_stops_with_key_value_and_mend(tmp_path, change, words):
    (tmp_path / "site.json").write_text(json.dumps(one_scale("gm7701", **change)))
    done = subprocess.run(
        [WEIGHGATE, "run", "site.json"], cwd=tmp_path, capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert all(word in done.stderr for word in words), done.stderr


def test_a_reader_that_leaves_early_causes_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    command = [WEIGHGATE, "check", CHECKOUT / "examples/pc.json"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_zero_and_tare_commands(tmp_path, capsys):
    with one_module_on_a_pty() as config, Firmware(tmp_path, config) as firmware:
        firmware.wait_until_valid()
        steps = (
            ("tare 1", 0),
            ("tare 1 --preset 34", 1200),
            ("tare 1 --clear", 1234),
            ("zero 1", 0),
        )
        for words, net in steps:
            assert cli.main([*words.split(), "--url", firmware.url, "--token", TOKEN]) == 0
            assert f" {net} kg" in capsys.readouterr().out
        assert cli.main(["zero", "2", "--url", firmware.url, "--token", TOKEN]) == 1
        assert "no scale 2" in capsys.readouterr().err


@pytest.mark.slow
def test_a_wheel_works_outside_the_checkout(tmp_path):
    def call(*command):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    call(sys.executable, "-m", "build", "--outdir", "dist", CHECKOUT)
    call(sys.executable, "-m", "venv", "venv")
    call(tmp_path / "venv/bin/pip", "install", *tmp_path.glob("dist/*.whl"))
    weighgate = tmp_path / "venv/bin/weighgate"
    demo_shows_every_weight(tmp_path, weighgate)
    run_shows_the_weight(tmp_path, weighgate)
    call(weighgate, "build", "--board", "pico-max485")
    assert (tmp_path / "build/pico-max485/main.py").exists()
