"""What an operator meets on a phone: questions, messages, the list, and a scale's own page."""

from decimal import Decimal

import pytest
from playwright.sync_api import expect

from support.browser import card, confirm, field, follow, press
from support.world import module, scale

pytestmark = pytest.mark.browser

LANDSCAPE = {"width": 740, "height": 360}
PLANT = {
    "modules": [module("belt", "gm7701"), module("bin", "gm7701", address=2)],
    "scales": [
        scale(1, "belt", name="Belt"),
        scale(2, "bin", name="Bin"),
        {"id": 9, "name": "Both", "sum": [1, 2]},
    ],
}
COVERED = """() => {
  const toast = document.querySelector(".toast").getBoundingClientRect();
  return [...document.querySelectorAll("button, header a")].filter((each) => {
    const box = each.getBoundingClientRect();
    const across = box.left < toast.right && toast.left < box.right;
    return across && box.top < toast.bottom && toast.top < box.bottom;
  }).map((each) => each.textContent);
}"""


@pytest.fixture
def site(make_site):
    """Two scales of 100.0 kg. The belt carries 60.0."""
    site = make_site(PLANT, decimals=1)
    for each in site.sims.values():
        each.set_capacity(1000)
    site.load("belt", 600)
    site.wait_for_gross(9, 60)
    return site


def test_a_dialog_keeps_a_refused_entry_and_says_why(site, open_page):
    page = open_page(site, "scales/1")
    expect(page.locator(".value")).to_have_text("60.0")
    press(page, "Preset tare")
    refusals = {"1,250": "ambiguous", "-3": "cannot be negative", "99999": "use 0 to 100.0 kg"}
    for typed, words in refusals.items():
        field(page, "Tare in kg").fill(typed)
        confirm(page, "Set tare")
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text(words)
        expect(field(page, "Tare in kg")).to_have_value(typed)
    expect(page.locator(".toast")).to_have_count(0)
    field(page, "Tare in kg").fill("１２５００ g")
    confirm(page, "Set tare")
    expect(page.locator(".value")).to_have_text("47.5")
    assert site.get("/api/scales/1")["tare"] == Decimal("12.5")


def test_zero_asks_under_load_and_a_refusal_gives_the_limit_once(site, open_page):
    percent = site.get("/api/modules/belt/parameters/zero_range")["value"]
    page = open_page(site)
    expect(card(page, "Belt").locator(".value")).to_have_text("60.0")
    press(card(page, "Bin"), "Zero")
    expect(page.locator(".toast")).to_have_text("Bin: zeroed")
    assert page.evaluate(COVERED) == []
    for _ in range(2):
        press(card(page, "Belt"), "Zero")
        expect(page.get_by_role("dialog", name="Zero Belt?")).to_contain_text("60.0 kg")
        confirm(page, "Zero")
        expect(page.locator("[aria-busy]")).to_have_count(0)
    expect(page.locator(".toast")).to_contain_text(
        [f"Belt is outside its zero range of {percent}.0 kg ({percent}% of capacity). Empty it"]
    )
    expect(page.locator(".toast")).to_be_in_viewport()
    assert page.locator(".toast").count() == 1 and page.evaluate(COVERED) == []


def test_an_offline_card_leads_to_its_own_advice(site, open_page):
    page = open_page(site)
    for each in site.sims.values():
        each.power_off()
    expect(page.get_by_role("link", name="What to check")).to_have_count(3)
    follow(card(page, "Bin"), "What to check")
    expect(page.locator("main .notice").first).to_contain_text("bin: It has stopped answering")


def test_a_scales_page_shows_its_limits_and_its_trend_has_a_scale(site, open_page):
    page = open_page(site, "scales/1")
    expect(page.locator("dl")).to_contain_text("Capacity100.0 kgDivision0.1 kg")
    expect(page.locator(".fullness")).to_have_text("60% full")
    site.load("belt", 850)
    expect(page.locator(".axis small")).to_contain_text(["85.0 kg", "60.0 kg", "last"])
    page.goto(f"{site.url}/#/scales/9")
    expect(page.locator("dl")).to_contain_text("Capacity200.0 kg")
    expect(page.locator(".fullness")).to_have_text("43% full")


@pytest.mark.parametrize("view", ["scales", "scales/9"])
def test_zero_and_tare_are_in_reach_in_landscape(site, open_page, view):
    page = open_page(site, view, viewport=LANDSCAPE)
    expect(card(page, "Both").locator(".shares li")).to_have_count(2)
    for label in ("Zero", "Tare"):
        found = card(page, "Both").get_by_role("button", name=label, exact=True)
        expect(found).to_be_in_viewport(ratio=1)
    press(card(page, "Both"), "Tare")
    expect(page.locator(".toast")).to_have_text("Both: tare is 60.0 kg")
    assert page.evaluate("scrollY") == 0 and page.evaluate(COVERED) == []


def test_a_refused_calibration_step_is_told_once(site, open_page):
    site.load("belt", 0)
    site.request("POST", "/api/scales/1/calibration", {"confirm": True})
    site.request("POST", "/api/scales/1/calibration/zero")
    page = open_page(site, "scales/1/calibration")
    field(page, "Known weight (kg)").fill("1,250")
    press(page, "It is on: set span")
    expect(page.get_by_role("alert")).to_contain_text(["ambiguous"])
    assert page.get_by_text("ambiguous").count() == 1
    site.load("belt", 300)
    field(page, "Known weight (kg)").fill("20 kg")
    press(page, "It is on: set span")
    expect(page.locator(".weight")).to_have_text("20.0kg")
    expect(page.get_by_text("ambiguous")).to_have_count(0)
