"""The live weights, in Chromium against the firmware on MicroPython."""

from decimal import Decimal

import pytest
from playwright.sync_api import expect

from support.browser import DESKTOP, card, confirm, download, field, follow, press
from support.firmware import TOKEN
from support.world import module, scale

pytestmark = pytest.mark.browser

BELT = {"modules": [module("belt", "gm7701")], "scales": [scale(1, "belt", name="Belt")]}
SILO = {
    "modules": [module("rack", "sj101t")],
    "scales": [
        *(scale(n, "rack", channel=n, name=f"Leg {n}") for n in range(1, 5)),
        {"id": 9, "name": "Silo", "sum": [1, 2, 3, 4], "unit": "t"},
    ],
}


def test_a_weight_is_shown_digit_for_digit_with_its_marks(make_site, open_page):
    site = make_site(SILO, decimals=3)
    site.load("rack", 16_777_210, 1)
    site.load("rack", -50, 2, stable=False)
    page = open_page(site)
    expect(card(page, "Leg 1").locator(".weight")).to_have_text("16777.210kg")
    expect(card(page, "Leg 1").locator(".mark")).to_have_text(["Gross", "Stable"])
    expect(card(page, "Leg 2").locator(".value")).to_have_text("-50")
    expect(card(page, "Leg 2").locator(".mark")).to_have_text(["Gross", "Moving"])
    expect(card(page, "Leg 3").get_by_role("img", name="At zero")).to_be_visible()
    expect(card(page, "Silo").locator(".weight")).to_have_text("16.727210t")
    expect(card(page, "Leg 1").locator(".trend path[d*=L]")).to_be_attached()


def test_tare_preset_clear_and_zero(make_site, open_page):
    site = make_site(BELT, decimals=1)
    site.load("belt", 150)
    page = open_page(site)
    value = page.locator(".value")
    expect(value).to_have_text("15.0")
    press(page, "Tare")
    expect(page.locator(".mark")).to_have_text(["Net", "Stable", "Tare 15.0 kg"])
    expect(value).to_have_text("0.0")
    press(page, "Preset tare")
    field(page, "Tare in kg").fill("2,5")
    confirm(page, "Set tare")
    expect(value).to_have_text("12.5")
    press(page, "Clear tare")
    expect(value).to_have_text("15.0")
    press(page, "Zero")
    confirm(page, "Zero")
    expect(value).to_have_text("0.0")
    assert site.get("/api/scales/1")["gross"] == 0


def test_a_refusal_is_told_in_words(make_site, open_page):
    site = make_site(BELT)
    site.load("belt", 150, stable=False)
    page = open_page(site)
    press(page, "Tare")
    expect(page.locator("#toasts")).to_have_text(
        "Belt did not come to rest within 3 s. Wait until it shows Stable, and try again."
    )


def test_a_bad_corner_stands_out_and_a_failed_one_voids_the_sum(make_site, open_page):
    site = make_site(SILO)
    for channel, counts in enumerate((300, 300, 100, 300), 1):
        site.load("rack", counts, channel)
    silo = card(open_page(site), "Silo")
    expect(silo.locator(".shares b")).to_have_text(["30%", "30%", "▼ low 10%", "30%"])
    site.sims["rack"].set_condition("overload", 2)
    expect(silo.locator(".shares b")).to_have_text(["–", "✕ overload", "–", "–"])
    expect(silo.locator(".reason")).to_contain_text("Scale 2 (Leg 2)")
    expect(silo.locator(".value")).to_have_text("")


def test_an_unplugged_module_shows_why_and_comes_back(make_site, open_page):
    site = make_site(BELT)
    site.load("belt", 777)
    page = open_page(site)
    expect(page.locator(".value")).to_have_text("777")
    site.sims["belt"].power_off()
    expect(page.locator(".reason")).to_have_text("OfflineModule belt: no reply.")
    expect(page.locator("main")).not_to_contain_text("777")
    follow(page, "Diagnosis")
    expect(page.locator("main .notice")).to_contain_text("belt: It has stopped answering")
    site.sims["belt"].power_on(site.bus.now_us())
    expect(page.locator("main .notice")).to_have_text("No fault is seen on the wires.")


def test_a_wrong_token_changes_nothing_and_the_right_one_is_kept(make_site, open_page):
    site = make_site(BELT)
    site.load("belt", 150)
    page = open_page(site, token=None)
    press(page, "Tare")
    field(page, "Token").fill("a guess, 猜")
    confirm(page, "Unlock")
    expect(page.get_by_role("alert")).to_have_text("That is not this gateway's token.")
    assert site.get("/api/scales/1")["tare"] == 0
    field(page, "Token").fill(TOKEN)
    confirm(page, "Unlock")
    expect(page.locator(".value")).to_have_text("0")
    page.reload()
    press(page, "Clear tare")
    expect(page.locator(".value")).to_have_text("150")
    press(page, "Lock")
    press(page, "Tare")
    confirm(page, "Cancel")
    assert site.get("/api/scales/1")["tare"] == 0
    assert page.evaluate("sessionStorage.length + localStorage.length") == 0


def test_the_keyboard_alone_reaches_a_tare(make_site, open_page):
    site = make_site(BELT)
    site.load("belt", 150)
    page = open_page(site, token=None, viewport=DESKTOP)
    expect(page.locator(".value")).to_have_text("150")

    def tab_to(label):
        for _ in range(15):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent.trim()") == label:
                return page.keyboard.press("Enter")
        pytest.fail(f"Tab does not reach {label}")

    tab_to("Tare")
    expect(field(page, "Token")).to_be_focused()
    page.keyboard.type(TOKEN + "\n")
    expect(page.locator(".value")).to_have_text("0")
    expect(page.get_by_role("button", name="Tare", exact=True)).to_be_focused()
    tab_to("Clear tare")
    expect(page.locator(".value")).to_have_text("150")
    tab_to("Diagnosis")
    tab_to("Register map")
    expect(page.get_by_role("cell", name="150 kg")).to_be_visible()


def test_128_scales_can_be_searched_and_sifted(make_site, open_page):
    racks = [module(f"rack{n}", "sj101t", address=n + 1) for n in range(13)]
    scales = [scale(n + 1, f"rack{n // 10}", channel=n % 10 + 1) for n in range(128)]
    site = make_site({"modules": racks, "scales": scales})
    site.load("rack12", 4242, 8)
    site.sims["rack5"].set_condition("overload", 5)
    page = open_page(site)
    shown = page.locator("article:visible")
    expect(shown).to_have_count(128)
    expect(shown.nth(11)).to_be_in_viewport(ratio=1)
    assert max(shown.evaluate_all("cards => cards.map(card => card.offsetHeight)")) <= 44
    page.get_by_role("searchbox").fill("128")
    expect(shown.locator(".value")).to_have_text(["4242"])
    page.get_by_role("searchbox").fill("")
    page.get_by_label("Only faults").check()
    expect(shown.locator("h2 a")).to_have_text(["Scale 55"])
    expect(page.locator(".heading")).to_contain_text("128 scales, 1 without a weight")


def test_a_recorded_weighing_has_the_browsers_time_and_is_totalled(make_site, open_page):
    site = make_site({**BELT, "scales": [scale(1, "belt", name="Belt", record={})]}, decimals=2)
    site.load("belt", 1250)
    page = open_page(site, locale="de-DE")
    for number in (1, 2):
        press(page, "Record")
        expect(page.locator("#toasts")).to_contain_text(f"recorded 12.50 kg as no. {number}")
        expect(page.locator("[aria-busy]")).to_have_count(0)
    weighings = site.get("/api/weighings")["weighings"]
    assert [(each["net"], bool(each["time"])) for each in weighings] == [
        (Decimal("12.5"), True)
    ] * 2
    follow(page, "Weighings")
    totals, log = page.locator("tbody").nth(0), page.locator("tbody").nth(1)
    expect(log.locator("td:first-child")).to_have_text(["2", "1"])
    expect(totals.locator("td")).to_have_text(["Belt", "2", "25.00 kg"])
    assert b";12,50;" in download(page, "Download CSV")
    for _ in range(25):
        site.request("POST", "/api/scales/1/record")
    press(page, "Add 25 newer weighings")
    expect(totals.locator("td")).to_have_text(["Belt", "27", "337.50 kg"])
    press(page, "Older")
    expect(log.locator("td:first-child").last).to_have_text("1")
