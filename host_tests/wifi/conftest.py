import sys

import pytest

from support.fake_wlan import Air


@pytest.fixture(params=["rp2", "esp32"])
def air(request, monkeypatch):
    air = Air(request.param)
    air.networks["plant"] = "plant password"
    monkeypatch.setitem(sys.modules, "network", air.module())
    yield air
    for name in ("wifi", "wifi_radio"):  # they hold on to this test's `network`
        sys.modules.pop(f"weighgate_fw.net.{name}", None)
