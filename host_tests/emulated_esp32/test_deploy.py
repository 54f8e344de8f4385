"""`weighgate deploy`, with the real mpremote, on an emulated ESP32."""

import json
import re
from pathlib import Path

import pytest

from weighgate.features.table import FEATURES
from weighgate_tools import board_build, cli, page_pack
from weighgate_tools.rig.esp32 import sites
from weighgate_tools.rig.esp32.board import PATIENCE_S, PROFILE, Esp32
from weighgate_tools.rig.firmware import simulators

pytestmark = pytest.mark.esp32

TRIAL_S = 3 * PATIENCE_S  # an update starts twice, and then runs on trial


def test_from_an_empty_board_to_a_weight_and_an_update(release, tmp_path, monkeypatch, capsys):
    # The emulator's time goes with the bytes that it is sent.
    profile = json.loads(Path(PROFILE).read_text()) | {"leaves_out": [it.name for it in FEATURES]}
    (tmp_path / "board.json").write_text(json.dumps(profile))
    monkeypatch.setattr(page_pack, "files", lambda: {board_build.PAGE: b"a page"})
    config = sites.one_scale()
    del config["http"]["token"]
    config["modules"][0]["poll_ms"] = 200
    (tmp_path / "site.json").write_text(json.dumps(config))
    (belt,) = simulators(config).values()
    belt.set_load(1234)

    with Esp32({}, [belt], release) as board:

        def deploy(*arguments):
            flags = ["--usb", board.console.device, "--timeout", str(TRIAL_S)]
            code, printed = cli.main(["deploy", *arguments, *flags]), capsys.readouterr()
            assert code == 0, (printed, board.console.text[-2000:])
            assert "Wi-Fi Espressif: joined" in printed.out and "1234 kg" in printed.out
            return printed.out

        printed = deploy("--board", f"{tmp_path}/board.json", "--config", f"{tmp_path}/site.json")
        assert f"MicroPython {release}" in printed
        token = re.search(r"API token: +(\S+)", printed)[1]
        board.wait_for_http()
        assert board.request("POST", "/api/scales/1/tare", token=token)[0] == 200
        belt.set_load(2 * 1234)

        board_sources, newer = board_build.board_sources, '__version__ = "99.0"'
        monkeypatch.setattr(
            board_build,
            "board_sources",
            lambda profile: board_sources(profile) | {"weighgate/__init__.py": newer},
        )
        assert token in deploy()
        status = board.wait_for_http()
        assert (status["version"], status["install"]["on_trial"]) == ("99.0", False)
        assert board.request("GET", "/api/scales/1")[1]["tare"] == 1234
        assert board.starts == 3  # so the watchdog was fed throughout the copy
