"""The cable on the page. A PC has none, so the browser is given a board's status."""

import pytest
from playwright.sync_api import expect

from support.browser import confirm, field, press

pytestmark = pytest.mark.browser

CABLE = {"link": True, "connected": True, "address": "10.1.0.23", "dhcp": True, "problem": None}
CABLE |= {"hostname": "weighgate-c0ffee", "mac": "02:c0:ff:ee:00:01"}


def open_as_board(open_page, site, view, cable):
    def add_cable(route):
        board = {"platform": "esp32", "wifi": None, "ethernet": cable}
        route.fulfill(json=site.get("/api/status") | board)

    page = open_page(site, view)
    page.route("**/api/status", add_cable)
    page.reload()
    return page


def test_a_fixed_address_is_checked_and_saved_with_the_way_back_in(make_site, open_page):
    site = make_site({})
    page = open_as_board(open_page, site, "setup/network", CABLE)
    expect(page.get_by_text("Connected as 10.1.0.23, from DHCP for 02:c0")).to_be_visible()
    expect(page.get_by_text("The radio is off")).to_be_visible()
    page.get_by_label("Give it a fixed address").check()
    address, dialog = field(page, "Fixed address").first, page.get_by_role("dialog")
    address.fill("10.1.0.255")
    press(page, "Save")
    expect(dialog).to_contain_text("the last address of a network")
    confirm(page, "Close")
    address.fill("10.1.0.50")
    press(page, "Save")
    expect(dialog).to_contain_text("will be at http://10.1.0.50")
    expect(dialog).to_contain_text("hold BOOT for 15 seconds")
    confirm(page, "Save and restart")
    expect(page.locator("#toasts")).to_contain_text("The gateway is running again")
    assert site.saved_config()["ethernet"] == {"ip": "10.1.0.50"}


def test_a_lost_link_is_shown(make_site, open_page):
    lost = CABLE | {"link": False, "connected": False, "address": None, "problem": "no link"}
    page = open_as_board(open_page, make_site({}), "diagnosis", lost)
    expect(page.locator("#notices")).to_contain_text("not connected by its cable: no link")
    expect(page.locator("main")).to_contain_text("Ethernetno link")
