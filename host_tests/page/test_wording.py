"""Messages use the labels and names on the screen, and nothing is cut off on a phone."""

import csv
import io
import json

import pytest
from playwright.sync_api import expect

from support import deck
from support.browser import card, confirm, download, field, press, upload
from support.world import module, scale
from weighgate.scales.doubt import WAY_OUT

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
    expect(page.get_by_role("dialog")).to_contain_text("are both named")
    assert page.get_by_role("dialog").text_content().count("named") == 1
    expect(page.get_by_role("dialog")).not_to_contain_text("sound")
    confirm(page, "Save and restart")
    card(page, "Scale 2").get_by_role("link", name="Scale 2").click()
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


def test_a_conversion_names_labels_of_forms_that_were_never_opened(make_site, open_page):
    silo = {"id": 2, "name": "Silo", "sum": [1], "unit": "kg", "record": {"above": 50}}
    setpoint = {"id": 1, "name": "Silo full", "scale": 2, "on_at": 900, "off_at": 800}
    site = make_site({**MAVIN, "scales": [scale(1, "by_door"), silo], "setpoints": [setpoint]})
    config = site.get("/api/config")
    config["scales"][1]["unit"] = "t"
    page = open_page(site, "setup/file")
    upload(page, "Upload", json.dumps(config).encode())
    for start in ('On at of "Silo full"', 'Off at of "Silo full"', 'once stable above of "Silo"'):
        expect(page.get_by_role("dialog")).to_contain_text(f"{start} will be converted")


@pytest.mark.parametrize(
    ("locale", "shown"),
    [
        (
            "en",
            "at the backup; its calibration was not restored; its decimals or unit were changed: c",
        ),
        ("zh-CN", "备份时它处于存疑状态；其标定未恢复；其小数位或单位已被更改：请标定"),
    ],
)
def test_several_reasons_for_doubt_give_the_way_out_once(make_site, open_page, locale, shown):
    reasons = (
        "it was in doubt at the backup",
        "its calibration was not restored",
        "its decimals or unit were changed",
    )
    site = make_site(MAVIN)
    site.wait_until_valid()
    site.request("DELETE", "/api/scales/1/check")
    check = site.get("/api/scales/1/check")
    check["doubts"][0]["reason"] = "; ".join(each + WAY_OUT for each in reasons)
    page = open_page(site, locale=locale)
    page.route(
        "**/1/check",
        lambda route: route.fulfill(
            body=json.dumps(check, default=float), content_type="application/json"
        ),
    )
    page.goto(f"{site.url}/#/scales/1")
    expect(page.locator("main")).to_contain_text(shown)
