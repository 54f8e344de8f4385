"""What spares a technician taps: live weights, unused channels, a search, a moved module."""

import csv
import io

import pytest
from playwright.sync_api import expect

from support.browser import card, confirm, download, field, follow, press
from support.firmware import wait_for
from support.page_site import NETWORK
from support.world import module, scale
from weighgate_tools import sim

pytestmark = pytest.mark.browser


def scan(page):
    field(page, "How far").select_option(index=0)
    press(page, "Scan")


def test_new_channels_are_named_by_pressing_on_them(make_site, open_page):
    rack = sim.create("sj101t")
    site = make_site(unlisted=[rack])
    page = open_page(site, "setup")
    page.get_by_label("Join a Wi-Fi network").check()
    press(page, "Look for networks")
    press(page, f"{NETWORK} (strong)")
    follow(page, "Next: Modules")
    scan(page)
    press(page, "Add")
    follow(page, "Next: Scales")
    press(page, "Show live weights")
    confirm(page, "Save and restart")
    expect(page.locator(".live")).to_have_text(["0"] * 10)
    assert "wifi" not in site.saved_config()
    expect(page.get_by_role("button", name="Remove the unnamed")).to_be_hidden()

    rack.set_load(480, 3)
    pressed = page.get_by_role("group").filter(has=page.locator(".pressed"))
    expect(pressed.locator(".live")).to_have_text(["480"])
    field(page, "Name of #3").fill("North leg")
    field(page, "Name of #7").fill("South leg")
    page.get_by_role("searchbox").fill("LEG")
    expect(page.locator(".entry:visible .live")).to_have_text(["480", "0"])
    press(page, "Remove the unnamed channels (8)")
    press(page, "Save")
    confirm(page, "Save and restart")
    expect(page.locator("article h2 a")).to_have_text(["North leg", "South leg"])
    assert site.saved_config()["wifi"]["ssid"] == NETWORK


def test_a_module_at_a_new_address_is_followed(make_site, open_page):
    moved = sim.create("sj101t")
    moved.set_load(77, 2)
    scales = [scale(5, "rack", channel=2, name="Leg")]
    config = {"modules": [module("rack", "sj101t", address=9)], "scales": scales}
    site = make_site(config, unlisted=[moved])
    site.sims["rack"].power_off()
    page = open_page(site, "setup/modules")
    expect(page.get_by_role("button", name="Scan")).to_be_visible()
    wait_for(lambda: site.get("/api/modules")["modules"][0]["state"] == "offline")
    scan(page)
    press(page, "It is rack: follow it")
    expect(page.get_by_text("Set up as rack")).to_be_visible()
    press(page, "Save")
    confirm(page, "Save and restart")
    expect(card(page, "Leg").locator(".value")).to_have_text("77")
    assert site.saved_config()["scales"] == scales


def test_a_scale_is_renamed_from_its_page_with_no_restart(make_site, open_page):
    site = make_site({"modules": [module("m", "gm7701")], "scales": [scale(1, "m")]})
    process = site.process
    page = open_page(site, "scales/1")
    press(page, "Rename")
    field(page, "Name").fill("x" * 99)
    confirm(page, "Rename")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("characters")
    field(page, "Name").fill("一号料仓")
    confirm(page, "Rename")
    expect(card(page, "一号料仓").locator(".value")).to_have_text("0")
    assert site.saved_config()["scales"][0]["name"] == "一号料仓"
    assert site.process is process and process.poll() is None


def test_weighings_are_filtered_and_their_csv_has_the_pages_time(make_site, open_page):
    scales = [scale(n, "rack", channel=n, name=f"Bag {n}", record={}) for n in (1, 2)]
    site = make_site({"modules": [module("rack", "sj101t")], "scales": scales})
    site.wait_until_valid()
    winter, summer = 1_772_407_800, 1_782_882_420  # 1 March 23:30 and 1 July 05:07, in UTC
    for unix_s, scale_id in [(winter, 1), (winter, 2), (summer, 1)]:
        site.request("POST", "/api/time", {"unix_s": unix_s})
        site.request("POST", f"/api/scales/{scale_id}/record")
    page = open_page(site, "weighings", token=None, timezone_id="Europe/Berlin")
    numbers = page.locator("tbody").nth(1).locator("td:first-child")

    def times():
        heading, *rows = csv.reader(io.StringIO(download(page, "Download CSV").decode("utf-8-sig")))
        return [heading[1]] + [row[1][:16] for row in rows]

    expect(numbers).to_have_text(["3", "2", "1"])
    field(page, "Scale").select_option("Bag 1")
    expect(numbers).to_have_text(["3", "1"])
    assert times() == ["time_local", "2026-03-02 00:30", "2026-07-01 07:07"]
    field(page, "From").fill("2026-03-02")
    field(page, "To").fill("2026-03-02")
    expect(numbers).to_have_text(["1"])
    expect(page.locator("tbody").first.locator("td")).to_have_text(["Bag 1", "1", "0 kg"])
    page.get_by_label("CSV in local time").uncheck()
    assert times() == ["time_utc", "2026-03-01 23:30"]
