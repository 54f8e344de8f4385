"""`weighgate deploy --url` against a board with PSRAM, while a PLC reads."""

import json
from dataclasses import replace

import pytest

from support.ota import KEY
from weighgate.features.table import FEATURES
from weighgate_tools import board_build, cli, page_pack, profiles
from weighgate_tools.deploy import flow
from weighgate_tools.rig.esp32 import clients, largest, sites
from weighgate_tools.rig.esp32.board import Esp32
from weighgate_tools.rig.firmware import simulators
from weighgate_tools.rig.flash import read_folder

pytestmark = pytest.mark.esp32


def test_it_weighs_while_it_receives_and_then_runs_the_new_version(tmp_path, monkeypatch, capsys):
    # The emulator's time goes with the bytes that it writes and loads.
    unused = [each.name for each in FEATURES if each.name != "ota"]
    monkeypatch.setattr(page_pack, "files", lambda: {board_build.PAGE: b"the new page"})
    config = sites.one_scale()
    new = board_build.bundle_for(profiles.load(largest.BOARD) | {"leaves_out": unused})
    old = replace(new, page={"page.html.gz": b"an earlier page"})
    files = read_folder(board_build.write(old, tmp_path))
    stored = {"config.json": config, "data/update-key.json": {"version": 1, "key": KEY}}
    files |= {name: json.dumps(value).encode() for name, value in stored.items()}
    readings = []

    def read_instead_of_drawing(bar, done, total):
        with clients.plc(board) as plc:
            readings.append(clients.read_weights(plc, 1))

    monkeypatch.setattr(flow.ProgressBar, "__call__", read_instead_of_drawing)
    with Esp32(files, list(simulators(config).values()), has_psram=True) as board:
        weights = sites.load_every_scale(board)
        sites.wait_until_valid(board)
        starts = board.starts
        assert cli.main(["deploy", "--url", board.url, "--token", sites.TOKEN, "--key", KEY]) == 0
        status = sites.ask(board, "GET", "/api/status")
        assert status["install"] == {"bundle": new.name, "on_trial": False, "failed": None}
        assert board.starts == starts + 1 and status["errors"] == []
        assert sites.ask(board, "GET", "/") == new.page["page.html.gz"]
    assert len(readings) > 10 and all(each == weights for each in readings)
    assert f"({new.name})" in capsys.readouterr().out.partition("Running")[2]
