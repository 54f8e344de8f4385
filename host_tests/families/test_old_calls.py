"""Released calls that name a module at run time, which a list of names cannot check."""

from weighgate import drivers
from weighgate.commissioning.parameters import planning
from weighgate.maintenance.parts import Part


def test_a_part_is_found_by_its_short_name():
    with Part("planning") as part:
        assert part.plan is planning.plan


def test_a_driver_still_gives_its_facts():
    assert drivers.family("mavin").ADDRESSES["modbus-rtu"] == (0x91, 0xFE)
