"""The page claims no success that is not, and drops what has stopped being true."""

import pytest
from playwright.sync_api import expect

from support import deck
from support.browser import confirm, field, follow, press
from support.firmware import wait_for
from support.world import module, scale

pytestmark = pytest.mark.browser

BELT = {"modules": [module("belt", "gm7701")], "scales": [scale(1, "belt", name="Belt", record={})]}


def test_a_calibration_is_praised_only_while_its_scale_weighs(make_site, open_page):
    site = make_site(BELT)
    site.wait_until_valid()
    site.request("POST", "/api/scales/1/calibration", {"confirm": True})
    site.request("POST", "/api/scales/1/calibration/zero")
    page = open_page(site, "scales/1/calibration")
    press(page, "Keep only the new zero")
    expect(page.locator("main .good")).to_contain_text("Belt is calibrated")
    site.request("DELETE", "/api/scales/1/check")
    expect(page.locator("main .good")).to_have_count(0)
    expect(page.get_by_text("It serves no weight")).to_contain_text("unchecked")


def test_diagnosis_is_not_green_over_a_fault_or_a_doubt(make_site, open_page):
    site = make_site(deck.configuration())
    page = open_page(site, "diagnosis")
    green = page.locator("main .notice.good")
    expect(green).to_be_visible()
    site.request("DELETE", f"/api/scales/{deck.PLATFORM}/check")
    expect(page.get_by_text("Floor: It serves no weight")).to_contain_text("unchecked")
    expect(green).to_have_count(0)


def test_notices_go_once_they_are_untrue(make_site, open_page):
    site = make_site(BELT)
    site.sims["belt"].set_condition("overload")
    page = open_page(site, token=None)
    expect(page.locator(".reason")).to_contain_text("Overload")
    page.get_by_role("button", name="Tare", exact=True).click(force=True)
    expect(page.get_by_role("alert")).to_contain_text("has no valid weight")
    site.sims["belt"].set_condition("ok")
    expect(page.get_by_role("alert")).to_have_count(0)
    follow(page, "Weighings")
    expect(page.get_by_text("does not know the time")).to_be_visible()
    site.request("POST", "/api/time", {"unix_s": 1_772_407_800})
    expect(page.get_by_text("does not know the time")).to_have_count(0)


def test_not_saved_goes_when_each_field_is_put_back(make_site, open_page):
    page = open_page(make_site(BELT), "setup/scales")
    page.get_by_text("Module belt").click()
    bar = page.get_by_text("Not saved")
    for label, changed, drawn in [("Name of #1", "", "Belt"), ("Channel", "2", "")]:
        field(page, label).fill(changed)
        expect(bar).to_be_visible()
        field(page, label).fill(drawn)
        expect(bar).to_be_hidden()
    for shown in (True, False):
        page.get_by_label("It is never empty").set_checked(shown)
        expect(bar).to_be_visible(visible=shown)


def test_a_parameter_shows_what_the_warnings_button_wrote(make_site, open_page):
    site = make_site({"modules": [module("m", "mavin")], "scales": [scale(1, "m")]})
    site.wait_until_valid()
    path = "/api/modules/m/parameters"
    values = {"values": {"power_on_zero_range": 10}, "confirm": True}
    assert site.request("POST", path, values)[0] == 200
    page = open_page(site, "modules/m")
    shown = page.get_by_label("Power on zero range")
    expect(shown).to_have_value("10")
    press(page, "Turn it off")
    confirm(page, "Turn off")
    expect(shown).to_have_value("0")


def test_with_the_gateway_down_each_view_says_so_and_then_returns(make_site, open_page):
    scales = [scale(n, "rack", channel=n, record={}) for n in range(1, 10)]
    site = make_site({"modules": [module("rack", "sj101t")], "scales": scales})
    site.wait_until_valid()
    page = open_page(site)
    page.get_by_label("Only faults").check()
    expect(page.get_by_text("No scale matches")).to_be_visible()
    page.route("**/api/**", lambda route: route.abort())
    expect(page.locator("article:visible")).to_have_count(9)
    expect(page.get_by_text("No scale matches")).to_be_hidden()
    for view in "modules scales scales/1 diagnosis diagnosis/registers".split():
        page.goto(f"{site.url}/#/{view}")
        expect(page.get_by_text("Waiting for the gateway")).to_be_visible()
    follow(page, "Weighings")
    expect(page.get_by_text("Not loaded")).to_be_visible()
    page.unroute("**/api/**")
    expect(page.get_by_text("None yet")).to_be_visible()


def test_a_filtered_log_follows_new_weighings(make_site, open_page):
    scales = [scale(n, "rack", channel=n, name=f"Bag {n}", record={}) for n in (1, 2)]
    site = make_site({"modules": [module("rack", "sj101t")], "scales": scales})
    site.load("rack", 7)
    site.wait_for_gross(1, 7)
    page = open_page(site, "weighings")
    wait_for(lambda: site.get("/api/time")["time"])
    field(page, "Scale").select_option("Bag 1")  # by its name, before it has any weighing
    expect(page.get_by_text("No weighing matches")).to_be_visible()
    expect(page.get_by_text("Nothing to add up")).to_be_visible()
    for scale_id in (1, 2, 1):
        site.request("POST", f"/api/scales/{scale_id}/record")
    expect(page.locator("tbody td:first-child")).to_have_text(["3", "1"])
    press(page, "Add 2 newer weighings")
    expect(page.locator("tbody").first.locator("td")).to_have_text(["Bag 1", "2", "14 kg"])
