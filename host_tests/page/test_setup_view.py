"""From an empty board to a calibrated scale, on a phone."""

import json
from decimal import Decimal

import pytest
from playwright.sync_api import expect
from pymodbus.client import ModbusTcpClient

from support.browser import card, confirm, download, field, follow, press, upload
from support.firmware import TOKEN, wait_for
from support.page_site import NETWORK, PASSWORD
from support.world import module, scale
from weighgate_tools import sim

pytestmark = pytest.mark.browser

BELT = {"modules": [module("belt", "gm7701")], "scales": [scale(1, "belt", name="Belt")]}


def save(page):
    press(page, "Save")
    confirm(page, "Save and restart")
    expect(page.locator("#toasts")).to_contain_text("The gateway is running again")


def join_wifi(page):
    page.get_by_label("Join a Wi-Fi network").check()
    press(page, "Look for networks")
    press(page, f"{NETWORK} (strong)")
    field(page, "Password").fill(PASSWORD)


def scan_and_add(page, count):
    field(page, "How far").select_option(index=0)
    press(page, "Scan")
    expect(page.get_by_text(f"The scan is done. Found {count} modules.")).to_be_visible()
    for _ in range(count):
        page.get_by_role("button", name="Add", exact=True).first.click()
    expect(page.get_by_text("Added", exact=True)).to_have_count(count)


def name_and_sum(page):
    field(page, "For all that have no unit").select_option("kg")
    field(page, "Name of #1").fill("Left")
    field(page, "Name of #2").fill("Right")
    press(page, "Add a sum")
    field(page, "Name of #3").fill("Both")
    page.get_by_label("#1 Left").check()
    page.get_by_label("#2 Right").check()


def calibrate(page, cell):
    field(page, "Decimals").fill("1")
    press(page, "Start")
    confirm(page, "Start")
    expect(page.get_by_role("alert")).to_contain_text("at most 50000 divisions")
    field(page, "Capacity (kg)").fill("1000")
    press(page, "Start")
    confirm(page, "Start")
    press(page, "It is empty: set zero")
    field(page, "Known weight (kg)").fill("200")
    press(page, "It is on: set span")  # but it is not
    expect(page.get_by_role("alert")).to_contain_text("load")
    cell.set_load(4000)
    page.reload()  # the gateway knows where we were
    field(page, "Known weight (kg)").fill("200")
    press(page, "It is on: set span")
    expect(page.locator(".weight")).to_have_text("200.0kg")
    press(page, "Finish")
    follow(page, "Show the scale")


def test_from_an_empty_board_to_a_calibrated_scale(make_site, open_page):
    cell, other = sim.create("gm7701"), sim.create("mavin")
    cell.miscalibrate(300, 90)
    other.set_load(50)
    site = make_site(unlisted=[cell, other])
    page = open_page(site, token=None)
    follow(page, "Start the set-up")
    field(page, "Token").fill(TOKEN)
    confirm(page, "Unlock")
    join_wifi(page)
    follow(page, "Next: Modules")
    scan_and_add(page, 2)
    follow(page, "Next: Scales")
    name_and_sum(page)
    follow(page, "Next: PLC")
    page.get_by_label("Serve Modbus TCP").check()
    page.get_by_label("Serve Modbus RTU").check()
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text(f"Join the network {NETWORK} and open http")
    confirm(page, "Save and restart")
    expect(card(page, "Both").locator(".weight")).to_have_text("320kg")
    wait_for(lambda: site.get("/api/status")["wifi"]["connected"])
    assert site.saved_config()["modbus"]["rtu"] == {"port": "rs485_2"}
    assert site.saved_config()["modbus"]["coils"] == "rising-edge"

    (name,) = [each["name"] for each in site.get("/api/scales")["scales"] if each["gross"] == 270]
    card(page, name).get_by_role("link").click()
    follow(page, "Calibrate")
    calibrate(page, cell)
    cell.set_load(1000)
    expect(page.locator(".weight")).to_have_text("50.0kg")
    site.wait_for_gross(3, Decimal("100.0"))
    with ModbusTcpClient("127.0.0.1", port=site.modbus_port) as plc:
        assert plc.read_holding_registers(108, count=2).registers == [0, 1000]


def test_bad_settings_are_named_and_not_saved(make_site, open_page):
    site = make_site(BELT)
    before = site.config_path.read_bytes()
    page = open_page(site, "setup/modules")
    page.locator("summary", has_text="belt").click()
    field(page, "Address").fill("200")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text('module "belt": address is 200')
    confirm(page, "Close")
    expect(field(page, "Address")).to_have_value("200")
    press(page, "Discard")
    confirm(page, "Discard")
    expect(page.get_by_role("button", name="Save")).to_be_hidden()
    assert site.config_path.read_bytes() == before


def test_editing_keeps_secrets_comments_and_spellings(make_site, open_page):
    wifi = {"ssid": NETWORK, "password": PASSWORD}
    belt = module("belt", "GM-7701", baud="38400", comment="by the door")
    site = make_site({**BELT, "modules": [belt], "wifi": wifi, "metrics": True})
    page = open_page(site, "setup/modules")
    page.locator("summary", has_text="belt").click()
    expect(field(page, "Baud rate")).to_have_value("38400")
    field(page, "Name").fill("conveyor")
    follow(page, "Plant")
    expect(page.get_by_label("Serve Prometheus metrics")).to_be_checked()
    follow(page.locator("main"), "Scales")
    page.get_by_text("Module conveyor").click()
    page.get_by_label("Record weighings").check()
    field(page, "By itself, once stable above").fill("10,5")
    save(page)
    saved = site.saved_config()
    assert saved["modules"] == [{**belt, "name": "conveyor"}]
    assert saved["scales"] == [scale(1, "conveyor", name="Belt", record={"above": "10,5"})]
    assert saved["wifi"] == wifi
    expect(page.get_by_role("button", name="Record")).to_be_visible()


def test_a_new_token_holds_after_the_restart(make_site, open_page):
    site = make_site(BELT)
    site.load("belt", 150)
    page = open_page(site, "setup")
    page.get_by_text("Token and port of this page").click()
    field(page, "Token").fill("ein neues Geheimnis, ä")
    save(page)
    press(page, "Tare")
    expect(page.locator("#toasts")).to_contain_text("tare is 150 kg")
    assert site.request("POST", "/api/scales/1/clear-tare")[0] == 401


def test_download_has_no_secret_and_upload_takes_utf16(make_site, open_page):
    site = make_site({**BELT, "wifi": {"ssid": NETWORK, "password": PASSWORD}})
    page = open_page(site, "setup/file")
    text = download(page, "Download").decode()
    assert PASSWORD not in text + page.content()
    upload(page, "Upload", text.replace('"Belt"', '"Förderband"').encode("utf-16"))
    confirm(page, "Save and restart")
    expect(card(page, "Förderband")).to_be_visible()
    assert site.saved_config()["wifi"]["password"] == PASSWORD


def test_a_change_made_elsewhere_is_not_undone_in_silence(make_site, open_page):
    site = make_site(BELT)
    page = open_page(site, "setup/scales")
    field(page, "Name of #1").fill("Mine")
    site.config_path.write_text(json.dumps({**site.saved_config(), "metrics": {}}))
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("changed elsewhere")


def test_a_draft_that_is_refused_only_during_the_restart_is_not_lost(make_site, open_page):
    """As on a board with too little memory to check it while it runs."""
    site = make_site(BELT)
    page = open_page(site, "setup/scales")
    field(page, "Name of #1").fill("Mine")
    unchecked = {"checked": False, "problems": [], "warnings": []}
    refused = {**site.get("/api/status"), "uptime_s": 0, "config_problems": ["too large"]}
    page.route("**/api/config/check", lambda route: route.fulfill(json=unchecked))
    press(page, "Save")
    expect(page.get_by_role("dialog")).not_to_contain_text("sound")
    page.route("**/api/config", lambda route: route.fulfill(status=202, json=unchecked))
    page.route("**/api/status", lambda route: route.fulfill(json=refused))
    confirm(page, "Save and restart")
    expect(page.get_by_role("dialog", name="Not saved")).to_contain_text("too large")
    expect(field(page, "Name of #1")).to_have_value("Mine")


def test_a_broken_file_is_explained_and_can_be_replaced(make_site, open_page):
    site = make_site(BELT)
    sound = site.config_path.read_text()
    site.stop()
    site.config_path.write_text('{\n"modules": [,\n')
    site.start()
    page = open_page(site)
    expect(page.locator("#notices")).to_contain_text("line 2")
    follow(page, "Correct it")
    page.get_by_role("textbox").fill(sound)
    press(page, "Check and save this text")
    confirm(page, "Save and restart")
    expect(card(page, "Belt").locator(".value")).to_have_text("0")
    expect(page.locator("#notices")).to_be_empty()


def test_an_idle_wizard_spares_the_board_and_follows_another_phone(make_site, open_page):
    site = make_site(BELT)
    page = open_page(site, "scales/1/calibration")
    expect(page.get_by_text("Check the settings")).to_be_visible()
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    for _ in range(3):
        page.wait_for_event("request", lambda request: request.url.endswith("/api/scales/1"))
    assert not [url for url in asked if url.endswith("/calibration")]

    other = open_page(site, "scales/1/calibration")
    press(other, "Start")
    confirm(other, "Start")
    expect(page.get_by_text("Empty the scale")).to_be_visible()
