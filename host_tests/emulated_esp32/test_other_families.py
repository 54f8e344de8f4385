"""The tightest site that is promised, set up from the page. The benchmark tries the others."""

import pytest

from weighgate_tools.fit import sites
from weighgate_tools.fit.verdict import judge
from weighgate_tools.rig.esp32 import by_page

pytestmark = pytest.mark.esp32


def test_a_platform_of_mavins_with_mqtt_is_set_up_from_the_page():
    document = sites.four_cells(("mavin", "mavin-ascii"), "mqtt")
    assert judge(sites.checked(document), "esp32").fits
    by_page.set_up(document, "1.28")
