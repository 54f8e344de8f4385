"""A platform's calibration, on a phone."""

import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from support import deck
from support.browser import card, confirm, field, follow, press

pytestmark = pytest.mark.browser


def put(site, weight, place=(0.5, 0.5)):
    for channel, (share, gain) in enumerate(zip(deck.shares(*place), deck.GAINS), 1):
        site.load("rack", round(100 * weight * share * float(gain)), channel)


def test_the_corners_are_adjusted_and_the_old_calibration_put_back(make_site, open_page):
    site = make_site(deck.configuration())
    with site.bus.lock:
        for channel in range(1, 5):
            site.sims["rack"].set_decimals(2, channel)
    page = open_page(site, f"scales/{deck.PLATFORM}")
    expect(page.get_by_text("It is not calibrated yet")).to_be_visible()
    follow(page, "Calibrate")
    press(page, "Start")
    press(page, "It is empty")
    field(page, "Known weight (kg)").fill("20")
    press(page, "It is over this cell")
    expect(page.get_by_role("alert")).to_contain_text("too light")
    field(page, "Known weight (kg)").fill("200,0")
    for member, place in enumerate(deck.HALFWAY, 1):
        expect(page.locator(".deck .next")).to_contain_text(f"#{member} Scale {member}")
        put(site, 200, place)
        expect(page.locator(".deck .next .ring")).to_have_text(re.compile("5[4-8]%"))
        press(page, "It is over this cell")
    expect(page.locator("output")).to_have_text("200.0 kg")
    expect(page.get_by_role("row").nth(1)).to_have_text("#1 Scale 1+2.6 kg0.0 kg")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    press(page, "Finish")
    site.wait_for_gross(deck.PLATFORM, 200)
    press(page, "Put the one before back")
    confirm(page, "Put it back")
    site.wait_for_gross(deck.PLATFORM, Decimal("197.6"))
    expect(page.get_by_text("It is not calibrated now")).to_be_visible()
    expect(page.locator("main .good")).to_have_count(0)
    page.reload()
    page.get_by_text("It had a calibration before").click()
    press(page, "Put the one before back")
    confirm(page, "Put it back")
    site.wait_for_gross(deck.PLATFORM, 200)


def test_a_warning_names_its_cell_and_leads_to_the_advice(make_site, open_page):
    site = make_site(deck.configuration())
    site.load("rack", 30, 2)
    site.load("rack", -28, 3)
    page = open_page(site)
    card(page, "Floor").get_by_text("Scale 2 does not return to its zero.").click()
    expect(page.get_by_text("look for dirt")).to_be_visible()


def test_a_platform_is_marked_as_checked_only_once_its_own_reading_shows(make_site, open_page):
    site = make_site(deck.configuration())
    put(site, 2)
    site.wait_until_valid()
    for scale_id in (1, deck.PLATFORM):
        site.request("DELETE", f"/api/scales/{scale_id}/check")
    page = open_page(site, f"scales/{deck.PLATFORM}")
    for left in ([deck.PLATFORM], []):
        expect(page.locator("section:has(> h2:text('In doubt')) dd").last).to_contain_text("kg")
        press(page, "Mark as checked")
        confirm(page, "It reads right")
        expect(page.get_by_role("dialog")).to_be_hidden()
        doubts = site.request("GET", f"/api/scales/{deck.PLATFORM}/check")[1]["doubts"]
        assert [each["id"] for each in doubts] == left
        expect(page.locator("section:has(> h2:text('In doubt')) dd:visible")).to_have_count(
            len(left)
        )
