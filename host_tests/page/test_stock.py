"""The silos' view, and their set-up."""

import os
import re
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from support.firmware import TOKEN, wait_for
from support.world import module, scale
from weighgate_tools.demo_feed_silo import TimeTeller
from weighgate_tools.feed_silo import DAY_S, FeedSilo
from weighgate_tools.silo_replay import Replay

pytestmark = pytest.mark.browser

NAME = "<b>Wheat"


def picture(page, name):
    if folder := os.environ.get("WEIGHGATE_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)


def test_a_silo_from_its_card_to_its_csv(make_site, open_page, tmp_path):
    (tmp_path / "data").mkdir()
    past, truth = Replay(tmp_path / "data" / "stock-1", NAME), FeedSilo(1, "barn", 60)
    past.steps_a_write = 20
    began_s = int(time.time()) - 20 * DAY_S
    for at_s, kg in truth.readings(20 * DAY_S):
        past.take(kg, 60, began_s + at_s)
    past.silo.save()
    silo = scale(1, "m", name=NAME, stock={"delivery_above": 500, "settle_ms": 400})
    site = make_site({"modules": [module("m", "gm7701")], "scales": [silo]}, decimals=0)
    site.load("m", 6000)
    page = open_page(site)
    page.get_by_role("link", name="Stock").click()
    expect(page.locator(".silo")).to_contain_text(re.compile(r"6000 kgSimulatedDays left[45]\.\d"))
    picture(page, "stock")
    page.get_by_role("link", name=NAME).click()
    site.load("m", 18000)
    expect(page.locator("tbody tr", has_text="Delivery").first).to_contain_text("12000 kg")
    expect(page.locator("tbody span").last).to_have_css("overflow-wrap", "normal")
    picture(page, "stock-week")
    page.get_by_label("Period").select_option("Month")
    marks = page.locator("path.delivery").get_attribute("d")
    assert marks.count("M") == len(truth.deliveries) + 1
    picture(page, "stock-month")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").first.click()
    assert len(Path(download.value.path()).read_text().splitlines()) == 1 + 21
    with site.bus.lock:
        site.sims["m"].power_off()
    expect(page.locator(".stock-level")).to_have_text("–")
    expect(page.locator(".silo .notice a")).to_have_attribute("href", "#/scales/1")
    page.goto(f"{site.url}/?lang=zh-CN#/stock/1")
    expect(page.locator("main")).to_contain_text("进料与修正")
    picture(page, "stock-zh")


@pytest.mark.parametrize(
    "zone, rule",
    [
        ("Europe/Berlin", "STD-1DST-2,M3.5.0/2,M10.5.0/3"),
        ("Australia/Adelaide", "STD-9:30DST-10:30,M10.1.0/2,M4.1.0/3"),
    ],
)
def test_set_up_takes_the_devices_time_zone(make_site, open_page, zone, rule):
    site = make_site({"modules": [module("m", "gm7701")], "scales": [scale(1, "m")]})
    page = open_page(site, "setup/scales", timezone_id=zone)
    page.locator("summary").first.click()
    page.get_by_label("Keep a stock ledger").check()
    page.get_by_label("A delivery is a rise of").fill("0,5 t")
    page.get_by_role("button", name="Save").first.click()
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    wait_for(lambda: "stock" in site.saved_config())
    expect(page.locator("header").get_by_role("link", name="Stock")).to_be_visible()
    assert site.get("/api/scales/1/stock")["time_zone"] == rule


def test_the_demo_gives_a_ledger_its_today_with_no_browser(make_site):
    silo = scale(1, "m", stock={"delivery_above": 500, "settle_ms": 400})
    site = make_site({"modules": [module("m", "gm7701")], "scales": [silo]})
    wait_for(lambda: site.get("/api/scales/1/stock")["up_to_date"])
    assert site.get("/api/scales/1/stock")["used_today"] is None
    TimeTeller(int(site.url.rpartition(":")[2]), TOKEN).tell_if_unknown()
    wait_for(lambda: site.get("/api/scales/1/stock")["used_today"] == 0)
