"""A slip can be corrected, and a reload, a restart or a change of step loses no work."""

import json

import pytest
from playwright.sync_api import expect

from support import deck
from support.browser import confirm, field, follow, press, upload
from support.world import module, scale

pytestmark = pytest.mark.browser

BELT = {"modules": [module("belt", "gm7701")], "scales": [scale(1, "belt", name="Belt")]}


def test_a_mistyped_corner_is_repeated_and_a_restart_is_told(make_site, open_page):
    site = make_site(deck.configuration(cells=2))
    site.wait_until_valid()
    page = open_page(site, f"scales/{deck.PLATFORM}/calibration")
    press(page, "Start")
    press(page, "It is empty")
    field(page, "Known weight (kg)").fill("100")
    site.load("rack", 2000)
    press(page, "It is over this cell")
    expect(page.get_by_role("heading", name="over #2")).to_be_visible()
    page.get_by_text("Repeat a step").click()
    press(page, "#1 Scale 1")
    field(page.get_by_role("dialog"), "Known weight (kg)").fill("200")
    confirm(page, "The weight is on")
    expect(page.get_by_role("row").nth(1)).to_contain_text("+1800.0 kg")
    site.stop()
    site.start()
    expect(page.get_by_text("This calibration was interrupted")).to_be_visible()
    press(page, "Start")
    expect(page.get_by_text("This calibration was interrupted")).to_be_hidden()


def test_a_scale_that_is_being_calibrated_leads_there_and_not_to_a_refusal(make_site, open_page):
    site = make_site(BELT)
    site.wait_until_valid()
    site.request(
        "POST", "/api/scales/1/calibration", {"confirm": True, "settings": {"division": 2}}
    )
    site.request("POST", "/api/scales/1/calibration/zero")
    wizard = open_page(site, "scales/1/calibration")
    expect(wizard.get_by_text("Put the known weight on")).to_be_visible()
    site.stop()
    site.start()
    expect(wizard.get_by_text("This calibration was interrupted")).to_be_visible()
    page = open_page(site, "scales/1")
    expect(page.get_by_role("link", name="Open the calibration")).to_be_visible()
    expect(page.get_by_role("button", name="Mark as checked")).to_have_count(0)


def test_a_finished_trace_outlasts_a_reload(make_site, open_page):
    page = open_page(make_site(BELT), "diagnosis/trace")
    press(page, "Start")
    page.wait_for_function(
        "() => document.querySelector('pre').textContent.split('\\n').length > 150"
    )
    press(page, "Stop")
    ended = page.get_by_text("Ended, with").text_content()
    page.reload()
    expect(page.get_by_text("Ended, with")).to_have_text(ended)


def test_edited_text_outlasts_a_change_of_step(make_site, open_page):
    site = make_site(BELT)
    page = open_page(site, "setup/file")
    text = page.get_by_role("textbox")
    edited = text.input_value().replace('"Belt"', '"Band"')
    text.fill(edited[:-1])
    follow(page, "PLC")
    expect(page.get_by_text("can only be mended as text")).to_be_visible()
    expect(text).to_have_value(edited[:-1])
    text.fill(edited)
    follow(page.locator("main"), "Scales")
    expect(field(page, "Name of #1")).to_have_value("Band")
    follow(page, "File")
    expect(text).to_have_value(edited)


def test_a_file_in_the_wrong_place_is_sent_to_the_right_one(make_site, open_page):
    site = make_site(BELT)
    site.wait_until_valid()
    whole = json.dumps({"format": "weighgate-site-backup"}).encode()
    one = json.dumps(site.get("/api/modules/belt/backup"), default=str).encode()
    page = open_page(site, "setup/file")
    for file, place in [(whole, "Restore a site"), (one, "under Modules")]:
        upload(page, "Upload", file)
        expect(page.get_by_role("dialog").get_by_role("listitem")).to_contain_text([place])
        confirm(page, "Close")
    page.goto(f"{site.url}/#/modules/belt/backup")
    upload(page, "Restore from a file", whole)
    expect(page.get_by_role("alert")).to_contain_text("under Set-up, File")
