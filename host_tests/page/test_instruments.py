"""Setting up the instruments that the gateway only reads."""

import json
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from support.browser import confirm, download, field, press, upload
from support.world import module, scale
from weighgate_tools import sim

pytestmark = pytest.mark.browser


def test_a_map_is_made_live_kept_as_a_file_and_saved(make_site, open_page):
    transmitter = sim.create("modbus")
    transmitter.set_load(-1234)
    site = make_site({"modules": [], "scales": []}, unlisted=[transmitter])
    page = open_page(site, "setup/modules")
    press(page, "Add by hand")
    field(page, "Model").select_option(label="Modbus transmitter")
    page.get_by_text("Watch the registers and the weight").click()
    expect(page.locator("tbody tr").nth(6)).to_contain_text("7 8 11")
    field(page, "Start from").select_option(label="An empty map")
    field(page, "Register of the gross weight").fill("7")
    field(page, "Decimals").select_option(label="1")
    expect(page.locator("dd").last).to_have_text("123.4")
    page.get_by_label("A bit says negative").check()
    field(page, "Register").first.fill("6")
    field(page, "Bits").first.fill("7")
    expect(page.locator("dd").last).to_have_text("-123.4")

    file = download(page, "Save the map as a file")
    assert json.loads(file)["negative"] == {"register": 6, "bits": [7]}
    field(page, "Start from").select_option(label="Laumas")
    expect(page.locator("dd").last).to_have_text("-1234 Stable")
    upload(page, "Load a map from a file", file)
    expect(page.locator("dd").last).to_have_text("-123.4")
    press(page, "Save")
    confirm(page, "Save and restart")
    expect(page.get_by_text("The gateway is running again")).to_be_visible()
    site.wait_for_gross(1, Decimal("-123.4"))


def test_calibrating_an_instrument_offers_a_platform_of_one_cell(make_site, open_page):
    site = make_site({"modules": [module("m", "modbus", map="laumas")], "scales": [scale(1, "m")]})
    page = open_page(site, "modules/m")
    page.get_by_role("link", name="Calibrate").click()
    field(page, "Capacity").fill("3000")
    press(page, "Make the platform")
    confirm(page, "Save and restart")
    page.wait_for_url("**/scales/2/calibration")
    assert site.saved_config()["scales"][1]["sum"] == [1]
    site.wait_for_gross(2, 0)


def test_listening_asks_which_weight_is_on_the_display(make_site, open_page):
    sender = sim.create("indicator", "yaohua-reversed")
    sender.set_load(120)
    site = make_site({"modules": [], "scales": []}, unlisted=[sender])
    page = open_page(site, "setup/modules")
    press(page, "Add by hand")
    field(page, "Model").select_option(label="Weight indicator")
    press(page, "Listen for its rate and format")
    press(page, "120")
    expect(field(page, "Protocol").locator("option:checked")).to_have_text("yaohua-reversed")
    press(page, "Save")
    confirm(page, "Save and restart")
    expect(page.get_by_text("The gateway is running again")).to_be_visible()
    site.wait_for_gross(1, 120)


def test_a_string_is_added_on_the_page(make_site, open_page):
    site = make_site({"modules": [module("m", "gm7701")], "scales": [scale(1, "m")]})
    page = open_page(site, "setup/plant")
    press(page, "Add a string")
    field(page, "Send on").select_option(label="A serial port")
    field(page.get_by_role("group").last, "Port").select_option(label="rs485_2")
    press(page, "Save")
    confirm(page, "Save and restart")
    expect(page.get_by_text("The gateway is running again")).to_be_visible()
    assert site.saved_config()["strings"] == [{"protocol": "toledo", "scale": 1, "port": "rs485_2"}]
