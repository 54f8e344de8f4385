"""Messages use the labels and names on the screen, and nothing is cut off on a phone."""

import csv
import io

import pytest
from playwright.sync_api import expect

from support import deck
from support.browser import card, confirm, download, field, press
from support.world import module, scale

pytestmark = pytest.mark.browser

LONG = "Big bag filler, east hall"
MAVIN = {
    "modules": [module("by_door", "mavin")],
    "scales": [scale(1, "by_door", name=LONG, record={})],
    "setpoints": [{"id": 1, "scale": 1, "on_at": 8, "off_at": 9}],
}
# Each select whose text is wider than the room beside its arrow.
CLIPPED = """() => [...document.querySelectorAll("select")].filter((select) => {
  const style = getComputedStyle(select), pen = new OffscreenCanvas(1, 1).getContext("2d");
  pen.font = style.font || `${style.fontSize} ${style.fontFamily}`;
  const room = select.clientWidth - 2 * parseFloat(style.paddingLeft) - 16;
  return select.clientWidth && pen.measureText(select.selectedOptions[0].text).width > room;
}).map((select) => select.selectedOptions[0].text)"""


def test_a_refusal_names_the_label_and_never_a_key_or_a_body(make_site, open_page):
    site = make_site(MAVIN)
    site.wait_until_valid()
    page = open_page(site, "scales/1")
    press(page, "Change")
    field(page, "Off at").fill("8")
    confirm(page, "Change")
    expect(page.get_by_role("alert")).to_contain_text("Off at: put it below On at for")
    page.goto(f"{site.url}/#/modules/by_door")
    field(page, "Filter depth").fill("999")
    press(page, "Write")
    expect(page.get_by_role("alert")).to_contain_text("Filter depth: ")
    message = 'module by_door: scale 1 is busy; confirm it with "confirm": true'
    refusal = {"error": {"code": "busy", "message": message}}
    page.route("**/parameters", lambda route: route.fulfill(status=409, json=refusal))
    press(page, "Write")
    expect(page.get_by_role("alert")).to_have_text(f"Module by_door: scale 1 ({LONG}) is busy.")


def test_the_forms_problems_name_the_scale_and_a_shared_name_is_told(make_site, open_page):
    site = make_site(deck.configuration())
    page = open_page(site, "setup/scales")
    page.get_by_text("Sum of #1").click()
    field(page, "Stable after (ms)").fill("5")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("scale 20 (Floor): Stable after (ms) is 5")
    confirm(page, "Close")
    field(page, "Stable after (ms)").fill("５００")
    field(page.get_by_role("group", name="Scale 20"), "Unit").select_option("automatic")
    field(page, "Capacity").fill("600公斤")
    field(page, "Name of #1").fill("Floor")
    assert page.evaluate(CLIPPED) == []
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("More than one scale is named Floor.")
    expect(page.get_by_role("dialog")).not_to_contain_text("sound")
    confirm(page, "Save and restart")
    card(page, "Scale 2").get_by_role("link").click()
    press(page, "Rename")
    field(page, "Name").fill("Floor")
    expect(page.get_by_text("Another scale has this name")).to_be_visible()


def test_a_long_name_leaves_the_total_whole_and_local_times_have_their_offset(make_site, open_page):
    site = make_site(MAVIN, decimals=2)
    site.load("by_door", 411)
    site.wait_until_valid()
    for unix_s in (1_792_889_400, 1_792_890_600):  # 25 October 2026, 00:50 and 01:10 in UTC
        site.request("POST", "/api/time", {"unix_s": unix_s})
        site.request("POST", "/api/scales/1/record")
    page = open_page(site, "weighings", timezone_id="Europe/Berlin")
    expect(page.locator("tbody")).to_have_count(2)  # the log may come before the totals
    expect(page.locator("tbody").first.locator("b")).to_be_in_viewport(ratio=1)
    assert "English" not in page.evaluate(CLIPPED)
    rows = csv.DictReader(io.StringIO(download(page, "Download CSV").decode("utf-8-sig")))
    assert [(row["time_local"][11:16], row["utc_offset"]) for row in rows] == [
        ("02:50", "UTC+02:00"),
        ("02:10", "UTC+01:00"),
    ]


def test_the_weighings_of_the_largest_site_open_with_every_name(make_site, open_page):
    modules = [module(f"m{n}", "sj101t", address=n) for n in range(1, 14)]
    scales = [scale(n + 1, f"m{n // 10 + 1}", channel=n % 10 + 1, record={}) for n in range(128)]
    page = open_page(make_site({"modules": modules, "scales": scales}), "weighings")
    expect(field(page, "Scale").locator("option")).to_have_count(129)
