"""Setting up the instruments that the gateway only reads."""

import json
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from support.browser import confirm, download, field, press, upload
from support.firmware import wait_for
from support.page_site import PcSite
from support.world import module, scale
from weighgate_tools import sim
from weighgate_tools.sim.pty_bus import PtyBus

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


def test_a_map_shows_what_it_overrides_and_takes_a_range_of_bits(make_site, open_page):
    layout = {"gross": {"register": 7, "type": "uint32", "function": 4}, "decimals": 1}
    layout["stable"] = {"register": 6, "bits": [11]}
    site = make_site({"modules": [module("m", "modbus", map=layout)], "scales": [scale(1, "m")]})
    page = open_page(site, "setup/modules")
    page.locator("details.entry > summary").click()
    tables = field(page, "Read from").locator("option:checked")
    expect(tables.nth(0)).to_have_text("Input registers (04)")
    expect(tables.nth(2)).to_have_text("Holding registers (03)")
    field(page, "Bits").nth(1).fill("11-12")
    assert json.loads(download(page, "Save the map as a file"))["stable"]["bits"] == [11, 12]
    upload(page, "Load a map from a file", b'{"format": "weighgate-map", "like": "laumass"}')
    expect(page.get_by_text("There is no map named laumass.")).to_be_visible()
    page = open_page(site, "setup/modules", locale="zh-CN")
    expect(page.locator("details.entry > summary")).to_contain_text("Modbus 变送器")


@pytest.mark.parametrize("model", ["indicator", "modbus"])
def test_on_a_pc_a_new_port_is_saved_by_itself(tmp_path, open_page, model):
    instrument = sim.create(model)
    instrument.set_load(120)
    with PtyBus([instrument]) as bus, PcSite(tmp_path) as gateway:
        page = open_page(gateway, "setup/modules")
        press(page, "Add by hand")
        field(page, "Port").fill(bus.path)
        if model == "modbus":
            field(page, "Model").select_option(label="Modbus transmitter")
            field(page, "Start from").select_option(label="Laumas")
            page.get_by_text("Watch the registers and the weight").click()
        else:
            field(page, "Model").select_option(label="Weight indicator")
            press(page, "Listen for its rate and format")
        press(page, "Save the port and go on")
        confirm(page, "Save and restart")
        if model == "modbus":
            expect(page.locator("tbody tr").nth(8)).to_contain_text("120")
        else:
            expect(page.get_by_text("It sends toledo")).to_be_visible()
        press(page, "Save")
        confirm(page, "Save and restart")
        wait_for(lambda: json.loads(gateway.config_path.read_text()).get("scales"))
        scales = json.loads(gateway.config_path.read_text())["scales"]
        assert scales[0].get("unit") == ("kg" if model == "indicator" else None)


def test_a_tare_that_was_set_at_the_indicator_is_cleared_there(make_site, open_page):
    site = make_site({"modules": [module("m", "indicator")], "scales": [scale(1, "m")]})
    site.sims["m"].tare = 20
    page = open_page(site)
    press(page, "Clear tare")
    expect(page.get_by_text("is tared at its indicator")).to_be_visible()
