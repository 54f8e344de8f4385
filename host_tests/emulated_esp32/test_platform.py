"""The tightest work on a plain ESP32: a cell of a calibrated platform, in set-up mode."""

import pytest

from weighgate_tools.fit import sites as typical
from weighgate_tools.rig.esp32 import sites
from weighgate_tools.rig.esp32.sites import ask

pytestmark = pytest.mark.esp32


def restart_in_set_up_mode(board):
    starts = board.starts
    ask(board, "POST", "/api/set-up-mode")
    board.wait_until(lambda: board.starts > starts)
    sites.wait_until_valid(board)


def calibrate(board, scale_id, start, counts, weight):
    path = f"/api/scales/{scale_id}/calibration"
    sites.load_every_scale(board, [0] * 4)
    ask(board, "POST", path, {"confirm": True, **start})
    ask(board, "POST", path + "/zero")
    sites.load_every_scale(board, [counts] * 4)
    board.wait_until(lambda: ask(board, "GET", "/api/scales/4")["net"] == counts)
    ask(board, "POST", path + "/span", {"weight": weight})
    assert ask(board, "POST", path + "/finish")["state"] == "done"


def test_a_platform_is_calibrated_and_then_one_of_its_cells():
    site = typical.four_cells(("tr010", "modbus-rtu"), "log")
    with sites.start(sites.with_servers(site)) as board:
        sites.wait_until_valid(board)
        restart_in_set_up_mode(board)
        calibrate(board, 5, {}, counts=1000, weight=8000)
        board.wait_until(lambda: ask(board, "GET", "/api/scales/5")["net"] == 8000)
        restart_in_set_up_mode(board)
        calibrate(board, 1, {"settings": {"decimals": 1}}, counts=4000, weight=400)
        board.wait_until(lambda: ask(board, "GET", "/api/scales/1")["net"] == 400)
        assert "scale 1 was set up anew" in ask(board, "GET", "/api/scales/5")["reason"]
        assert ask(board, "GET", "/api/status")["errors"] == []
