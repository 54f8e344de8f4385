"""A driver repeats the few facts that polling needs, so that the table can stay out of the heap."""

import importlib

import pytest

from weighgate.drivers.facts import MODELS, facts
from weighgate.maintenance import opening


@pytest.mark.parametrize("model", MODELS)
def test_a_driver_agrees_with_the_table(model):
    driver, family = importlib.import_module(f"weighgate.drivers.{model}"), facts(model)
    assert (driver.CHANNELS, driver.OWN_UNIT) == (family.CHANNELS, family.OWN_UNIT)


def test_every_familys_link_can_be_unloaded():
    assert opening._LINKS == MODELS
