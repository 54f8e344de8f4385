"""The page pauses no service until it has said which, and the user has agreed."""

import socket

import pytest
from playwright.sync_api import Error, expect

from support.browser import confirm, field, press
from support.world import module, scale

pytestmark = pytest.mark.browser

BELT = {"modules": [module("belt", "gm7701")], "scales": [scale(1, "belt", record={})]}
NO_MEMORY = {"error": {"code": "no-memory", "message": "too little memory"}}


def serves_modbus(site):
    with socket.socket() as plc:
        return plc.connect_ex(("127.0.0.1", site.modbus_port)) == 0


def amend(page, pattern, fields):
    def answer(route):
        try:
            route.fulfill(json=route.fetch().json() | fields)
        except Error:  # it is restarting
            route.abort()

    page.route(pattern, answer)


def test_a_write_that_may_not_fit_asks_first(make_site, open_page):
    site = make_site(BELT)
    page = open_page(site, "diagnosis")
    amend(page, "**/api/status", {"platform": "esp32", "system_free": 31_000})
    amend(page, "**/api/set-up-mode?*", {"advised_for": ["module"]})
    page.evaluate("location.hash = '#/modules/belt/parameters'")
    page.reload()
    dialog, path = page.get_by_role("dialog"), "/api/modules/belt/parameters/filter_level"

    def write(level):
        field(page, "Filter level").fill(str(level))
        press(page, "Write")
        expect(dialog.get_by_role("listitem")).to_have_text(["Modbus TCP", "log of weighings"])

    write(1)
    confirm(page, "Cancel")
    assert site.get(path)["value"] != 1
    write(2)
    confirm(page, "Try without")
    expect(page.get_by_text("1 value written")).to_be_visible()
    assert site.get(path)["value"] == 2 and serves_modbus(site)
    expect(page.get_by_text("No changes")).to_be_visible()
    write(3)
    confirm(page, "Pause")
    expect(page.get_by_text("The gateway is in set-up mode")).to_be_visible()
    expect(page.get_by_text("No changes")).to_be_visible()
    assert site.get(path)["value"] == 3 and not serves_modbus(site)
    press(page, "End set-up mode")
    expect(page.get_by_text("The gateway is in set-up mode")).to_be_hidden()
    assert serves_modbus(site) and site.get("/api/status")["errors"] == []


def test_a_view_that_finds_no_memory_loads_after_the_pause(make_site, open_page):
    site = make_site(BELT)
    page = open_page(site)

    def refuse_until_paused(route):
        route.fulfill(status=503, json=NO_MEMORY) if serves_modbus(site) else route.continue_()

    page.route("**/api/config/choices", refuse_until_paused)
    page.evaluate("location.hash = '#/setup/scales'")
    confirm(page, "Pause")
    expect(page.get_by_role("button", name="Add a sum")).to_be_visible()


def test_no_restart_ends_a_platforms_calibration_unasked(make_site, open_page):
    platform = {"id": 2, "sum": [1], "unit": "kg", "capacity": 600, "interval": 1}
    site = make_site(BELT | {"scales": [scale(1, "belt"), platform]})
    page = open_page(site)
    dialog, path = page.get_by_role("dialog"), "scales/2/calibration"

    def start_calibration():
        page.evaluate(f"location.hash = '#/{path}'")
        press(page, "Start")
        expect(page.get_by_role("button", name="It is empty", exact=True)).to_be_visible()

    start_calibration()
    page.route("**/api/config/choices", lambda it: it.fulfill(status=503, json=NO_MEMORY), times=2)
    page.evaluate("location.hash = '#/setup/scales'")
    expect(dialog).to_contain_text("The calibration of #2 is unfinished")
    confirm(page, "Pause")
    expect(page.get_by_role("button", name="Add a sum")).to_be_visible()
    start_calibration()
    press(page, "End set-up mode")
    expect(dialog).to_contain_text("The calibration of #2 is unfinished")
    confirm(page, "Cancel")
    assert site.get(f"/api/{path}")["state"] == "running" and not serves_modbus(site)
