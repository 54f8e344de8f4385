"""A driver repeats the few facts that polling needs, so that the table can stay out of the heap."""

import importlib

import pytest

from weighgate.families.table import MODELS, facts


@pytest.mark.parametrize("model", MODELS)
def test_a_driver_agrees_with_the_table(model):
    driver, family = importlib.import_module(f"weighgate.families.{model}.driver"), facts(model)
    assert (driver.CHANNELS, driver.OWN_UNIT) == (family.CHANNELS, family.OWN_UNIT)
