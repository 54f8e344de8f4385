"""Alarms on every view, and their set-up."""

import pytest
from playwright.sync_api import expect

from support.firmware import wait_for
from support.world import module, scale

pytestmark = pytest.mark.browser

SITE = {"modules": [module("m", "gm7701")], "scales": [scale(1, "m")]}


def test_an_alarm_is_set_up_shows_everywhere_and_is_acknowledged(make_site, open_page):
    site = make_site(SITE)
    site.load("m", 1500)
    page = open_page(site, "setup/alarms")
    page.get_by_role("button", name="Add an alarm").click()
    page.get_by_label("Name").fill("<b>Order feed")
    page.get_by_label("Alarm below").fill("2 t")
    page.get_by_role("button", name="Save").first.click()
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    wait_for(lambda: "alarms" in site.saved_config())
    banner = page.locator("#alarms")
    for view in ("setup", "scales", "modules", "diagnosis"):
        page.goto(f"{site.url}/#/{view}")
        expect(banner).to_contain_text("<b>Order feedBelow its limit")
    banner.get_by_role("button", name="Acknowledge").click()
    expect(banner).to_contain_text("Acknowledged")
    banner.get_by_role("link").click()
    expect(page.locator(".alarm")).to_contain_text("Value1500 kgAlarm below2000 kg")
    site.load("m", 2500)
    expect(page.locator(".alarm")).to_contain_text("All is well")
    expect(page.locator(".alarm-event").first).to_contain_text("2500 kgIt is over")
    page.goto(f"{site.url}/#/scales")
    expect(page.get_by_role("link", name="No alarm is active")).to_be_visible()
    expect(banner).to_be_empty()
    site.load("m", 1500)
    expect(banner).to_contain_text("Below its limit")
    site.load("m", 2500)
    expect(banner).to_contain_text("It was below its limit")
