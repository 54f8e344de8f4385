"""The operator's screen, and a filler's set-up."""

import pytest
from playwright.sync_api import expect

from support.firmware import wait_for
from support.world import module, scale

pytestmark = pytest.mark.browser

SITE = {"modules": [module("m", "gm7701")], "scales": [scale(1, "m")]}
FILLER = {"id": 1, "name": "<b>Bagger", "scale": 1, "target": 25, "settle_ms": 200}
RECIPES = [{"name": "Bran", "target": 10}]


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_a_fill_from_start_to_its_plot(make_site, open_page):
    site = make_site(SITE | {"fillers": [FILLER | {"recipes": RECIPES}]}, decimals=2)
    site.load("m", 500)
    page = open_page(site)
    page.get_by_role("link", name="Filling").click()
    card = page.locator(".filler")
    expect(card.locator(".weight")).to_have_text("5.00kg")
    page.get_by_label("Recipe").select_option("Bran")
    page.get_by_label("Lot").fill("L7")
    press(page, "Start")
    expect(page.get_by_role("alert")).to_contain_text("The scale is not empty.")
    site.load("m", 20)
    expect(card.locator(".weight")).to_have_text("0.20kg")
    expect(page.get_by_role("alert")).to_be_hidden()
    press(page, "Start")
    expect(card).to_contain_text("Coarse feed")
    site.load("m", 920)
    expect(card).to_contain_text("Fine feed")
    assert card.locator("progress").evaluate("bar => bar.position") == pytest.approx(0.9)
    press(page, "Pause")
    expect(page.get_by_role("button", name="Resume")).to_be_disabled()  # to a second tap
    press(page, "Resume")
    expect(card).to_contain_text("Fine feed")
    site.load("m", 1025)
    expect(card.locator(".fills")).to_have_text("10.05 kgIn tolerance")
    expect(card.locator(".legend")).to_contain_text("Coarse off at 8.00 kgFine off at 10.00 kg")
    expect(card.locator("h2")).to_have_text("<b>Bagger")
    page.get_by_role("link", name="Weighings").click()
    expect(page.locator("main")).to_contain_text("In tolerance Bran, L7")


def test_a_choice_from_elsewhere_replaces_the_one_in_focus(make_site, open_page):
    site = make_site(SITE | {"fillers": [FILLER | {"recipes": RECIPES}]}, decimals=2)
    page = open_page(site, "fillers")
    page.get_by_label("Recipe").focus()
    page.get_by_label("Recipe").select_option("Bran")
    expect(page.locator(".goal")).to_have_text("Target 10.00 kg")
    site.request("PUT", "/api/fillers/1", {"recipe": None, "lot": "New"})
    expect(page.get_by_label("Lot")).to_have_value("New")
    expect(page.get_by_label("Recipe").locator("option:checked")).to_have_text("Its own values")


def test_a_fill_that_is_cut_off_says_why(make_site, open_page):
    site = make_site(SITE | {"fillers": [FILLER]}, decimals=2)
    site.load("m", 0)
    page = open_page(site, "fillers")
    expect(page.locator(".weight")).to_have_text("0.00kg")
    press(page, "Start")
    expect(page.locator(".filler")).to_contain_text("Coarse feed")
    press(page, "Stop")
    expect(page.locator(".fills")).to_contain_text("Stopped")
    press(page, "Start")
    expect(page.locator(".filler")).to_contain_text("Coarse feed")
    with site.bus.lock:
        site.sims["m"].power_off()
    expect(page.locator(".filler")).to_contain_text("It stopped: the scale had no valid weight.")
    expect(page.locator(".weight")).to_be_hidden()


def test_set_up_asks_for_the_target(make_site, open_page):
    site = make_site(SITE, decimals=2)
    page = open_page(site, "setup/fillers")
    expect(page.locator("header").get_by_role("link", name="Filling")).to_be_hidden()
    press(page, "Add a filler")
    page.get_by_label("Target", exact=True).fill("12,5")
    page.get_by_role("button", name="Save").first.click()
    page.get_by_role("dialog").get_by_role("button", name="Save").click()
    wait_for(lambda: "fillers" in site.saved_config())
    expect(page.locator("header").get_by_role("link", name="Filling")).to_be_visible()
    assert site.get("/api/fillers/1")["target"] == 12.5
