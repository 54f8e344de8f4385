"""The page knows no model: it offers the keys that /api/config/choices lists for each."""

import pytest
from playwright.sync_api import expect

from support.browser import field
from support.world import module, scale

pytestmark = pytest.mark.browser


def test_a_models_own_keys_come_and_go_with_it(make_site, open_page):
    rack = module("rack", "sj101t", status_bits="table")
    page = open_page(make_site({"modules": [rack], "scales": [scale(1, "rack")]}), "setup/modules")
    status_bits, streams = field(page, "Status bits"), page.get_by_label("It sends continuously")
    page.get_by_text("SJ-101T, 1 scale").click()
    expect(status_bits.locator("option:checked")).to_have_text("table")
    expect(streams).to_have_count(0)

    field(page, "Model").select_option(label="Mavin DNA1 / DL101")
    expect(streams).to_have_count(1)
    expect(status_bits).to_have_count(0)

    field(page, "Model").select_option(label="SJ-101T")
    expect(status_bits.locator("option:checked")).to_have_text("commands")
