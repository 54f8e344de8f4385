"""Calibrating without emptying, on a phone."""

import pytest
from playwright.sync_api import expect

from support import deck
from support.browser import confirm, field, follow, press
from support.world import module, scale

pytestmark = pytest.mark.browser


def test_a_platform_from_a_delivery_note(make_site, open_page):
    site = make_site(deck.configuration(capacity=30_000, interval=10))
    for channel in range(1, 5):
        with site.bus.lock:
            site.sims["rack"].set_decimals(0, channel)
        site.load("rack", 5200, channel)
    page = open_page(site, f"scales/{deck.PLATFORM}")
    follow(page, "Calibration without emptying")
    field(page, "Reading before (kg)").fill("8320")
    field(page, "Amount on the note (kg)").fill("12 t")
    page.get_by_role("button", name="Calculate").first.click()
    expect(page.locator("output")).to_have_text("20000 kg")
    page.reload()
    expect(page.locator("main dl")).to_contain_text("±0.62%At capacity, that is±184 kg")
    press(page, "Finish")
    site.wait_for_gross(deck.PLATFORM, 20_000)


def test_a_module_from_the_data_sheet_is_back_in_service_after_a_slip(make_site, open_page):
    site = make_site({"modules": [module("m", "gm7701")], "scales": [scale(1, "m")]})
    site.load("m", 2000)
    page = open_page(site, "silo_calibration/1")
    field(page, "Capacity of one cell (kg)").fill("10000")
    field(page, "Sensitivity (mV/V)").fill("2")
    press(page, "Calculate")
    confirm(page, "Start")
    expect(page.get_by_role("alert")).to_contain_text("it is missing")
    site.wait_for_gross(1, 2000)
    field(page, "Cells on one module").fill("4")
    press(page, "Calculate")
    confirm(page, "Start")
    press(page, "Finish")
    site.wait_for_gross(1, 8000)
