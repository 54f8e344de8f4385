import sys

import pytest

from support.fake_wlan import Air


@pytest.fixture(params=["rp2", "esp32"])
def air(request, monkeypatch):
    air = Air(request.param)
    air.networks["plant"] = "plant password"
    monkeypatch.setitem(sys.modules, "network", air.module())
    yield air
    sys.modules.pop("weighgate_fw.net.wifi", None)  # it holds on to this test's `network`
