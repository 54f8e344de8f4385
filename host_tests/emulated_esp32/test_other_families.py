"""The families whose calibration needs the most code, each by itself on an emulated ESP32."""

import pytest

from weighgate_tools.cli import main
from weighgate_tools.fit import sites as typical
from weighgate_tools.rig.esp32 import sites
from weighgate_tools.rig.esp32.sites import ask

pytestmark = pytest.mark.esp32


@pytest.mark.parametrize("model", ["mavin", "gm7701", "tr010"])
def test_the_command_calibrates(model):
    with sites.start(sites.with_servers(typical.site([(model, "modbus-rtu")]))) as board:
        sites.wait_until_valid(board)
        connection = ["--url", board.url, "--token", sites.TOKEN, "--yes"]
        for load, step, values in (
            (0, "start", ["decimals=1"]),
            (0, "zero", []),
            (4000, "span", ["weight=200"]),
            (4000, "finish", []),
        ):
            sites.load_every_scale(board, [load])
            assert main(["calibrate", "1", *values, "--step", step, *connection]) == 0
        sites.load_every_scale(board, [1000])
        board.wait_until(lambda: ask(board, "GET", "/api/scales/1")["net"] == 50)
        assert board.starts == 1
