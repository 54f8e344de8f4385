"""Scan, save and calibrate on an emulated ESP32, with one SJ-101T and its ten scales."""

import pytest

from weighgate_tools.rig.esp32 import set_up, sites

pytestmark = pytest.mark.esp32


def test_scan_save_and_calibrate(release):
    with sites.start(sites.ten_scales(), release) as board:
        sites.wait_until_valid(board)
        for step in set_up.STEPS:
            step(board)
            assert board.memory().system_lowest_bytes >= 16 * 1024, step.__name__
        assert board.starts == 2
