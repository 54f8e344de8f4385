"""HTTP over the serial line: the real firmware with `--console`, on a pseudo-terminal of ours."""

import argparse
import os
import select
import subprocess
import threading
import tty
from contextlib import contextmanager
from decimal import Decimal

import pytest

from support.firmware import TOKEN, Firmware, wait_for
from weighgate_fw.console import frames
from weighgate_tools import cli, client, sim
from weighgate_tools.errors import UserError
from weighgate_tools.launcher import firmware_command
from weighgate_tools.sim.pty_bus import PtyBus


class Cable:
    """Joins a pseudo-terminal to a process, line by line, and can spoil the lines."""

    def __init__(self, process):
        self.process = process
        self.to_host = self.to_board = lambda line: line
        self.from_board = []
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        self.path = os.ttyname(self._theirs)
        self._thread = threading.Thread(target=self._carry)
        self._thread.start()

    def close(self):
        self.process.kill()
        self._thread.join()
        self.process.communicate()
        os.close(self._ours)
        os.close(self._theirs)

    def _carry(self):
        board = self.process.stdout.fileno()
        unread = {board: b"", self._ours: b""}
        while True:
            for source in select.select(list(unread), [], [])[0]:
                if not (data := os.read(source, 4096)):
                    return
                *lines, unread[source] = (unread[source] + data).split(b"\n")
                for line in lines:
                    if source == board:
                        self.from_board.append(line)
                        os.write(self._ours, self.to_host(line + b"\n"))
                    else:
                        self.process.stdin.write(self.to_board(line + b"\n"))


@contextmanager
def plugged_in(folder, cpython=False):
    module = sim.create("gm7701")
    module.set_decimals(2)
    module.set_load(1230)
    with PtyBus([module]) as bus:
        site = {
            "modules": [{"name": "belt", "model": "gm7701", "port": bus.path}],
            "scales": [{"id": 1, "name": "料仓 1", "module": "belt", "unit": "kg"}],
        }
        firmware = Firmware(folder, site, cpython)
        command, environment = firmware_command(
            firmware.config_path, folder / "data", folder / "stage", cpython
        )
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        firmware.process = subprocess.Popen([*command, "--console"], env=environment, **pipes)
        cable = Cable(firmware.process)
        cable.firmware = firmware
        try:
            with connect("--usb", cable.path) as gateway:
                wait_for(lambda: gateway.request("GET", "/api/scales/1")["quality"] == "ok")
            yield cable
        finally:
            cable.close()


def connect(*flags):
    parser = argparse.ArgumentParser()
    client.add_connection_arguments(parser)
    return client.connect(parser.parse_args(flags))


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with plugged_in(tmp_path_factory.mktemp("console")) as cable:
        yield cable


@pytest.fixture
def cable(running):
    yield running
    running.to_host = running.to_board = lambda line: line


@pytest.fixture
def usb(cable):
    with connect("--usb", cable.path) as gateway:
        yield gateway


def once(condition, change):
    """Spoils the first line for which `condition` holds."""
    spoilt = []

    def spoil(line):
        if spoilt or not condition(line):
            return line
        spoilt.append(line)
        return change(line)

    spoil.spoilt = spoilt
    return spoil


def is_kind(kind):
    return lambda line: (frames.decode(frames.TO_HOST, line) or (0, 0))[1] == kind


def test_weights_arrive_exact(usb):
    scale = usb.request("GET", "/api/scales/1")
    assert (scale["name"], str(scale["gross"])) == ("料仓 1", "12.30")


def test_changes_need_no_token_and_decimals_go_exact(usb):
    usb.request("POST", "/api/scales/1/preset-tare", {"tare": Decimal("2.10")})
    assert usb.request("GET", "/api/scales/1")["net"] == Decimal("10.20")
    usb.request("POST", "/api/scales/1/clear-tare")


def test_a_long_body_with_control_characters_gets_through(usb):
    body = b'{"version": 1,' + b" \r\n" * 3000 + b"\x03\x04}"
    assert "line 3001" in usb.request("POST", "/api/config/check", body)["problems"][0]


def test_a_refusal_comes_in_the_gateways_words(usb):
    with pytest.raises(client.Refused, match="no such route") as refusal:
        usb.request("POST", "/api/nothing", b"x" * 1000)
    assert (refusal.value.status, refusal.value.code) == (404, "not-found")


def test_log_lines_between_and_inside_frames_do_no_harm(cable, usb):
    inside = once(is_kind(frames.DATA), lambda line: line[:20] + b"wifi: lost\r\n" + line[20:])
    cable.to_host = lambda line: b"a log line #< \xff\r\nand half a one" + inside(line)
    assert usb.request("GET", "/api/scales/1")["gross"] == Decimal("12.30")
    assert inside.spoilt


def test_a_request_whose_last_answer_is_lost_is_not_run_again(cable, usb):
    cable.to_host = once(is_kind(frames.DONE), lambda line: b"")
    cable.from_board.clear()
    assert usb.request("GET", "/api/status")["errors"] == []
    assert cable.from_board[-2:] == [cable.to_host.spoilt[0].rstrip()] * 2


def test_a_damaged_request_frame_is_sent_again(cable, usb):
    cable.to_board = once(lambda line: len(line) > 30, lambda line: line[:20] + line[24:])
    assert usb.request("GET", "/api/scales/1")["id"] == 1
    assert cable.to_board.spoilt


def test_endless_typing_is_ignored(cable, usb):
    cable.to_board = once(bool, lambda line: b"typing " * 1000 + line)
    assert usb.request("GET", "/api/scales/1")["id"] == 1


@pytest.mark.parametrize("kind", [frames.WANT, frames.DATA])
def test_a_pc_that_leaves_midway_holds_nothing_up(cable, usb, kind):
    def leave(line):
        cable.to_board = lambda line: b""
        return b""

    cable.to_host, usb.timeout_s = once(is_kind(kind), leave), 0.3
    while not cable.to_host.spoilt:
        with pytest.raises(client.Unreachable, match="no answer"):
            usb.request("GET", "/api/status")
    written = len(cable.from_board)
    heartbeat = cable.firmware.get("/api/status")["heartbeat"]
    wait_for(lambda: cable.firmware.get("/api/status")["heartbeat"] != heartbeat)
    assert len(cable.from_board) == written, "it wrote though nobody asked"

    cable.to_board, usb.timeout_s = (lambda line: line), 30
    assert usb.request("GET", "/api/status")["errors"] == []


def test_no_frame_outgrows_the_smallest_transmit_buffer():
    line = frames.encode(frames.TO_HOST, 0xFFFF, frames.DATA, bytes(frames.MAX_PAYLOAD))
    assert len(line) <= frames.MAX_LINE


def test_it_works_on_cpython_too(tmp_path):
    with plugged_in(tmp_path, cpython=True) as cable, connect("--usb", cable.path) as gateway:
        assert gateway.request("GET", "/api/status")["interpreter"] == "cpython"


def test_a_board_at_its_prompt_is_recognised():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    echo = Cable(subprocess.Popen(["cat"], **pipes))
    try:
        with connect("--usb", echo.path) as gateway, pytest.raises(UserError, match="its prompt"):
            gateway.request("GET", "/api/status")
    finally:
        echo.close()


def test_over_the_network_changes_need_the_token(cable, monkeypatch):
    monkeypatch.delenv("WEIGHGATE_TOKEN", raising=False)
    monkeypatch.setenv("WEIGHGATE_URL", cable.firmware.url.removeprefix("http://"))
    with connect() as gateway, pytest.raises(client.Refused, match="give --token"):
        gateway.request("POST", "/api/scales/1/clear-tare")
    with connect("--token", TOKEN) as gateway:
        assert gateway.request("POST", "/api/scales/1/clear-tare")["tare"] == 0


@pytest.mark.parametrize("url", ["", "https://127.0.0.1", "http://127.0.0.1:port", "http://"])
def test_a_bad_address_is_named(url, monkeypatch):
    monkeypatch.setenv("WEIGHGATE_URL", url)
    with pytest.raises(UserError, match="not an address|--url ADDRESS or --usb"), connect():
        pass


def test_watch_over_usb_and_the_network(cable, capsys):
    for flags in (["--usb", cable.path], ["--url", cable.firmware.url]):
        assert cli.main(["watch", "--once", *flags]) == 0
        assert capsys.readouterr().out.split() == ["1", "料仓", "1", "12.30", "kg", "stable"]
