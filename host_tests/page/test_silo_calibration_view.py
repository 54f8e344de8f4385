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
    expect(page.get_by_role("alert")).to_contain_text("and number first")
    field(page, "Cells on one module").fill("40")
    press(page, "Calculate")
    confirm(page, "Start")
    expect(page.get_by_role("alert").last).to_contain_text("use 1.0 to 16.0")
    site.wait_for_gross(1, 2000)
    field(page, "Cells on one module").fill("8")
    press(page, "Calculate")
    confirm(page, "Start")
    confirm(page, "Confirm")
    expect(page.locator("main dl")).to_contain_text("Change of the span700%")
    expect(page.get_by_text("over its capacity")).to_be_visible()
    press(page, "Finish")
    site.wait_for_gross(1, 16_000)


def test_a_new_platform_takes_over_the_stock_and_the_alarms(make_site, open_page):
    stock, alarms = {"delivery_above": 500}, [{"id": 1, "scale": 1, "below": 100}]
    scales = [scale(1, "m", stock=stock)]
    site = make_site({"modules": [module("m", "gm7701")], "scales": scales, "alarms": alarms})
    site.load("m", 2000)
    page = open_page(site, "silo_calibration/1")
    field(page, "Capacity").fill("30000")
    press(page, "Make the platform")
    expect(page.get_by_role("dialog")).to_contain_text("a new ledger begins")
    confirm(page, "Make the platform")
    confirm(page, "Save and restart")
    expect(field(page, "Reading before (kg)")).to_be_visible()
    saved = site.saved_config()
    assert [each.get("stock") for each in saved["scales"]] == [None, stock]
    alarm = site.get("/api/alarms/1")
    assert (alarm["scale"], alarm["source"], alarm["problem"]) == (2, "gross", None)
    page.goto(f"{site.url}/#/setup/alarms")
    expect(field(page, "Watches")).to_have_value("Gross weight")
    field(page, "Alarm above").fill("31000")
    expect(page.get_by_text("A limit is over")).to_be_visible()
    field(page, "Scale").select_option(index=0)
    expect(page.get_by_text("A limit is over")).to_be_hidden()
    expect(field(page, "Watches")).to_have_value("Net weight")
    page.goto(f"{site.url}/#/setup/scales")
    page.locator("summary").last.click()
    for rise, words in (("30000", "no delivery will be found"), ("30", "under four intervals")):
        page.get_by_label("A delivery is a rise of").fill(rise)
        expect(page.get_by_text(words)).to_be_visible()
    page.get_by_label("A delivery is a rise of").fill("500")
    field(page.get_by_role("group", name="Scale 2"), "Unit").select_option("t")
    page.get_by_role("button", name="Save").first.click()
    expect(page.get_by_role("dialog")).to_contain_text('The least delivery of "Platform Scale 1"')
