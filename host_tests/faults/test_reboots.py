"""A module reboots, is replaced, or is absent at boot."""

import itertools

import pytest

from support.variants import every_variant


def power_on(tap):
    """Returns once the module has started."""
    tap.simulator.power_on(tap.world.clock.now_us)
    tap.world.run(ms=tap.simulator.startup_us / 1000)


@every_variant
def test_absent_at_boot(tap_on, variant):
    tap = tap_on(variant)
    tap.simulator.power_off()
    tap.world.run(ms=40_000)
    reading = tap.world.get("/api/scales/1")
    assert (reading["quality"], reading["net"], reading["age_ms"]) == ("offline", None, None)
    pauses_s = [(b[0] - a[0]) / 1e6 for a, b in itertools.pairwise(tap.line.transcript)]
    assert 3 < pauses_s[-1] <= max(pauses_s) <= 5
    power_on(tap)
    tap.wait_for(1000, within_ms=6000)
    assert tap.served == [None, 1000]


@every_variant
@pytest.mark.parametrize("off_ms", [0, 700, 9000])
def test_it_comes_back_with_other_decimals(tap_on, variant, off_ms):
    tap = tap_on(variant).start()
    tap.simulator.power_off()
    tap.simulator.set_decimals(2)
    tap.simulator.set_load(1250)
    tap.world.run(ms=off_ms)
    power_on(tap)
    tap.wait_for(12.5, within_ms=6000)
    assert tap.served == [1000, None, 12.5]


@every_variant
def test_it_is_replaced_between_two_slow_polls(tap_on, variant):
    tap = tap_on(variant, poll_ms=4000).start()
    tap.simulator.set_decimals(2)
    tap.simulator.set_load(1250)
    power_on(tap)
    tap.wait_for(12.5, within_ms=15_000)
    assert tap.served == [1000, 12.5]


@pytest.mark.parametrize("protocol", ["modbus-rtu", "modbus-ascii"])
@pytest.mark.parametrize("order", ["CDAB", "BADC", "DCBA"])
def test_a_gm7701_comes_back_in_another_byte_order(tap_on, protocol, order):
    tap = tap_on(("gm7701", protocol), load=70_000).start()
    tap.simulator.low_byte_first, tap.simulator.low_byte_order = True, order
    power_on(tap)
    tap.wait_for(70_000)
    assert tap.served == [70_000, None, 70_000]


@pytest.mark.parametrize("model", ["sj101t", "tr010"])
def test_the_zero_that_a_starting_module_sends_is_no_weight(tap_on, model):
    tap = tap_on((model, "modbus-rtu")).start()
    tap.simulator.power_on(tap.world.clock.now_us)
    tap.world.run(ms=500)
    assert tap.world.get("/api/scales/1")["quality"] == "starting"
    tap.wait_for(1000)
    assert tap.served == [1000, None, 1000]


@every_variant
def test_a_weight_is_withdrawn_within_a_second_of_the_last_sample(tap_on, variant):
    tap = tap_on(variant).start()
    tap.simulator.power_off()
    tap.world.run(ms=850)
    assert tap.weight() == 1000
    tap.world.run(ms=150)
    assert tap.weight() is None
