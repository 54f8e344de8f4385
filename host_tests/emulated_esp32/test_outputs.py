"""Set-points and a rate of flow on an emulated ESP32, whose heap leaves little for a change."""

import pytest

from weighgate_tools.rig.esp32 import sites

pytestmark = pytest.mark.esp32


def test_values_change_again_and_again_with_no_restart():
    config = sites.ten_scales()
    config["setpoints"] = [{"id": n, "scale": n, "on_at": 100, "off_at": 90} for n in (1, 2)]
    config["scales"][0]["flow"] = {"over_s": 1}
    with sites.start(config, "1.28") as board:
        sites.wait_until_valid(board)
        for typed, on_at in (("120,5", 120.5), (130, 130), ("0,2 t", 200)):
            sites.ask(board, "PUT", "/api/setpoints/2", {"on_at": typed})
            assert sites.ask(board, "GET", "/api/setpoints")["setpoints"][1]["on_at"] == on_at
        assert sites.ask(board, "GET", "/api/scales/1")["flow_unit"] == "kg/min"
        assert board.starts == 1
