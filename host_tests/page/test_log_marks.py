"""The log's view: void weighings, undated ones, and a device whose clock is wrong."""

import json
import time

import pytest
from playwright.sync_api import expect

from support.browser import field, press, upload
from support.world import module, scale

pytestmark = pytest.mark.browser


def bags(make_site):
    scales = [scale(1, "rack", channel=1, name="Bag", record={})]
    site = make_site({"modules": [module("rack", "sj101t")], "scales": scales})
    site.load("rack", 7)
    site.wait_for_gross(1, 7)
    for _ in range(2):
        site.request("POST", "/api/scales/1/record")
    return site


def answer(page, verb):
    page.get_by_role("dialog").get_by_role("button", name=verb).click()


def test_a_weighing_is_voided_after_a_question_and_counted_again(make_site, open_page):
    page = open_page(bags(make_site), "weighings")
    totals = page.locator("tbody").first.locator("td")
    for verb in ("Cancel", "Void it"):
        expect(totals).to_have_text(["Bag", "2", "14 kg"])
        page.get_by_role("button", name="Void it").first.click()
        expect(page.get_by_role("dialog")).to_contain_text("Void weighing 2?")
        answer(page, verb)
    expect(totals).to_have_text(["Bag", "1 (and 1 void)", "7 kg"])
    expect(page.locator("s")).to_have_text("7 kg")
    field(page, "Scale").select_option("Bag")
    expect(page.get_by_text("The log keeps")).to_have_count(0)
    press(page, "Count it")
    answer(page, "Count it")
    expect(totals).to_have_text(["Bag", "2", "14 kg"])
    expect(page.locator("s")).to_have_count(0)


def test_dates_say_what_they_leave_out(make_site, open_page):
    page = open_page(bags(make_site), "weighings", token=None)
    field(page, "From").fill("2024-01-01")
    expect(page.get_by_text("which these dates leave out: 2")).to_be_visible()


def test_a_clock_that_is_days_behind_sets_the_time_only_when_asked(make_site, open_page):
    site = bags(make_site)
    site.request("POST", "/api/time", {"unix_s": int(time.time()) + 5 * 86_400})
    day = site.get("/api/time")["time"][:10]
    page = open_page(site, "weighings")
    press(page, "Use this device's time")
    assert site.get("/api/time")["time"][:10] >= day
    answer(page, "Set the time")
    expect(page.get_by_text("clock differs")).to_have_count(0)
    assert site.get("/api/time")["time"][:10] < day


def test_a_removed_scale_is_marked_in_the_totals_and_the_log(make_site, open_page):
    site = bags(make_site)
    config = site.get("/api/config")
    config["scales"] = [scale(2, "rack", channel=2, name="Box", record={})]
    page = open_page(site, "setup/file")
    upload(page, "Upload", json.dumps(config).encode())
    answer(page, "Save and restart")
    expect(page.get_by_text("running again")).to_be_visible()
    page.goto(f"{site.url}/#/weighings")
    expect(page.get_by_role("cell", name="Bag (removed)")).to_have_count(3)
