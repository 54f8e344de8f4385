import pytest

from support.variants import one_scale
from weighgate.lifetime import role


@pytest.mark.parametrize(
    "name, expected",
    [
        ("weighgate.features.setpoints.config", "start-up"),
        ("weighgate.features.setpoints.start", "start-up"),
        ("weighgate.families.mavin.facts", "start-up"),
        ("weighgate_fw.start.sequence", "start-up"),
        ("weighgate.features.setpoints.routes", "on demand"),
        ("weighgate.features.platforms.calibration.steps", "on demand"),
        ("weighgate.families.mavin.probe", "on demand"),
        ("weighgate.features.setpoints.setpoint", "resident"),
        ("weighgate.families.mavin.driver", "resident"),
        ("weighgate.drivers.state", "resident"),
        ("weighgate.scales.table", "resident"),
    ],
)
def test_a_file_s_name_gives_its_role(name, expected):
    assert role(name) == expected


def test_a_method_that_a_board_drops_is_gone_under_test_too(make_world):
    world = make_world(one_scale("gm7701"))
    with pytest.raises(TypeError, match="not callable"):
        world.site.pump.add(world.site)
    world.reboot()
    world.run_until_online()


def test_a_feature_gets_its_key_though_the_scales_entries_are_let_go(make_world):
    config = one_scale("gm7701")
    config["scales"][0] |= {"flow": {}}
    world = make_world(config)
    assert list(world.gateway.features["flow"]) == [1] and world.gateway.config["scales"] == []
