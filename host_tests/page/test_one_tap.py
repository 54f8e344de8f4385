"""No single tap, and no double one, spoils a scale, a set-point or the log."""

import pytest
from playwright.sync_api import expect

from support.browser import confirm, field, press
from support.world import module, scale

pytestmark = pytest.mark.browser

BELT = {"modules": [module("belt", "gm7701")], "scales": [scale(1, "belt", name="Belt", record={})]}
FILL = {"id": 1, "name": "May fill", "scale": 1, "on_at": 80, "off_at": 90}
CALIBRATION = "/api/scales/1/calibration"


def test_a_calibration_asks_before_it_zeroes_again_or_is_given_up(make_site, open_page):
    site = make_site(BELT)
    site.wait_until_valid()
    site.request("POST", CALIBRATION, {"confirm": True})
    site.request("POST", CALIBRATION + "/zero")
    site.load("belt", 400)
    page = open_page(site, "scales/1/calibration")
    field(page, "Known weight (kg)").fill("200")
    press(page, "Zero again")
    confirm(page, "Cancel")
    press(page, "It is on: set span")
    for label in ("Start again from zero", "Cancel the calibration"):
        press(page, label)
        confirm(page, "Cancel")
    assert [site.get(CALIBRATION)[key] for key in ("step", "reading")] == ["verify", 200]
    page.get_by_text("The known weight was mistyped").click()
    field(page, "Known weight (kg)").fill("250")
    press(page, "It is on: set span")
    expect(page.locator(".weight")).to_have_text("250kg")
    site.load("belt", 0)
    press(page, "Start again from zero")
    confirm(page, "It is empty")
    expect(page.get_by_text("Put the known weight on")).to_be_visible()


def test_every_action_of_a_module_asks(make_site, open_page):
    site = make_site({"modules": [module("m", "mavin")], "scales": [scale(1, "m")]})
    site.load("m", 70)
    page = open_page(site, "modules/m/actions")
    sent = []
    page.on("request", lambda request: request.method == "POST" and sent.append(request.url))
    expect(page.get_by_role("button", name="Run Force zero")).to_be_visible()
    for action in page.get_by_role("button", name="Run").all():
        action.click()
        confirm(page, "Cancel")
    assert sent == []
    site.wait_for_gross(1, 70)


def test_zero_spares_a_load_that_came_while_it_asked(make_site, open_page):
    site = make_site(BELT)
    site.load("belt", 18)
    page = open_page(site)
    expect(page.locator(".value")).to_have_text("18")
    press(page, "Zero")
    site.load("belt", 60)
    site.wait_for_gross(1, 60)
    confirm(page, "Zero")
    expect(page.get_by_role("alert")).to_contain_text("changed meanwhile")
    assert site.get("/api/scales/1")["gross"] == 60
    expect(page.locator(".value")).to_have_text("60")
    press(page, "Zero")
    confirm(page, "Zero")
    site.wait_for_gross(1, 0)


def test_a_set_point_keeps_anothers_change_and_asks_above_capacity(make_site, open_page):
    site = make_site(BELT | {"setpoints": [FILL]})
    site.sims["belt"].set_capacity(100)
    page = open_page(site, "scales/1")
    expect(page.locator("dl")).to_contain_text("Capacity100 kg")
    press(page, "Change")
    site.request("PUT", "/api/setpoints/1", {"on_at": 50, "delay_ms": 300})
    for typed in ("99999", "０,２ t"):
        field(page, "Off at").fill(typed)
        confirm(page, "Change")
        expect(page.get_by_role("alert")).to_contain_text("capacity of 100 kg")
    field(page, "Off at").fill("95000 g")
    confirm(page, "Change")
    expect(page.get_by_text("on at 50 kg or less, off at 95 kg")).to_be_visible()
    assert site.get("/api/setpoints/1")["delay_ms"] == 300
    site.request("PUT", "/api/setpoints/1", {"off_at": 101})
    expect(page.get_by_role("group", name="May fill")).to_contain_text("never switch")


def test_a_change_of_address_names_every_scale_that_it_stops(make_site, open_page):
    modules = [module("belt", "gm7701"), module("rack", "sj101t", address=2)]
    scales = [scale(1, "belt", name="Belt"), scale(2, "rack", name="Leg")]
    page = open_page(
        site := make_site({"modules": modules, "scales": scales}), "modules/belt/address"
    )
    press(page, "Change")
    expect(page.get_by_role("dialog").get_by_role("listitem")).to_have_text(["Belt", "Leg"])
    page.goto(f"{site.url}/#/modules/rack/address")
    press(page, "Change")
    expect(page.get_by_role("dialog")).to_contain_text("Its weights pause")


def test_record_takes_one_weighing_a_double_tap_and_asks_about_no_load(make_site, open_page):
    site = make_site(BELT)
    site.load("belt", 50)
    page = open_page(site)
    expect(page.locator(".value")).to_have_text("50")
    record = page.get_by_role("button", name="Record")
    # The second tap comes just after the answer, too slowly to count as a double click.
    record.evaluate(
        """(button) => new Promise((done) => {
          const toasts = document.getElementById("toasts");
          new MutationObserver((_, observer) => {
            observer.disconnect();
            setTimeout(() => done(button.click()), 100);
          }).observe(toasts, { childList: true });
          button.click();
        })"""
    )
    expect(page.locator("[aria-busy]")).to_have_count(0)
    press(page, "Tare")
    expect(page.locator(".value")).to_have_text("0")
    site.load("belt", 0)
    expect(page.locator(".value")).to_have_text("-50")
    record.click()
    expect(page.get_by_role("dialog")).to_contain_text("-50 kg")
    confirm(page, "Cancel")
    assert site.get("/api/weighings")["last"] == 1


def test_the_second_half_of_a_double_tap_presses_nothing(make_site, open_page):
    site = make_site(BELT)
    site.load("belt", 50)
    page = open_page(site)
    expect(page.locator(".value")).to_have_text("50")
    press(page, "Zero")
    dialog = page.get_by_role("dialog")
    dialog.get_by_role("button", name="Zero").dispatch_event("click", {"detail": 2})
    confirm(page, "Cancel")
    assert site.get("/api/scales/1")["gross"] == 50
