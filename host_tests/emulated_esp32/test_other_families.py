"""The families whose calibration needs the most code, each by itself on an emulated ESP32."""

import pytest

from weighgate_tools.fit import sites as typical
from weighgate_tools.rig.esp32 import set_up, sites

pytestmark = pytest.mark.esp32


@pytest.mark.parametrize("model", ["mavin", "gm7701", "tr010"])
def test_a_calibration(model):
    with sites.start(sites.with_servers(typical.site([(model, "modbus-rtu")]))) as board:
        sites.wait_until_valid(board)
        set_up.calibrate(board, scale_id=1)
        assert board.starts == 1
