"""A module's pages, the diagnosis, and what holds in every view."""

import json

import pytest
from playwright.sync_api import expect

from support.browser import confirm, download, field, follow, press, upload
from support.firmware import wait_for
from support.world import module, scale

pytestmark = pytest.mark.browser

RACK = {
    "modules": [module("rack", "sj101t")],
    "scales": [scale(1, "rack"), scale(2, "rack", channel=2)],
}
BELT = {"modules": [module("belt", "gm7701", protocol="modbus-rtu")], "scales": [scale(1, "belt")]}
NAMES = ["<b>1</b>", "=A1", "料仓 1", '<img src=x onerror="alert(1)">', "a/b?c#d%20+" + "W" * 37]


def parameter(site, name, path):
    return site.get(f"/api/modules/{name}/parameters/{path}")["value"]


def test_a_parameter_is_written_to_the_chosen_channel(make_site, open_page):
    site = make_site(RACK)
    site.wait_until_valid()
    page = open_page(site, "modules/rack")
    expect(field(page, "Decimals")).to_be_visible()
    field(page, "Channel").select_option("2: Scale 2")
    field(page, "Decimals").fill("9")
    press(page, "Write")
    expect(page.locator("#toasts .bad")).to_contain_text("Decimals")
    field(page, "Decimals").fill("2")
    press(page, "Write")
    expect(page.get_by_role("dialog")).to_contain_text("decimals or unit were changed")
    assert [parameter(site, "rack", f"decimals?channel={n}") for n in (1, 2)] == [0, 2]


def test_backup_change_and_restore(make_site, open_page):
    site = make_site(BELT)
    site.wait_until_valid()
    page = open_page(site, "modules/belt/backup")
    backup = download(page, "Download a backup")
    before = json.loads(backup)["channels"][0]["settings"]["filter_level"]
    follow(page, "Parameters")
    field(page, "Filter level").fill(str(before + 1))
    press(page, "Write")
    expect(page.locator("#toasts")).to_have_text("1 value written and read back.")
    assert parameter(site, "belt", "filter_level") == before + 1
    follow(page, "Backup")
    upload(page, "Restore from a file", backup)
    confirm(page, "Restore")
    expect(page.get_by_role("dialog")).to_contain_text("1 value changed")
    assert parameter(site, "belt", "filter_level") == before


def test_an_action_that_cannot_be_undone_asks_first(make_site, open_page):
    site = make_site(BELT)
    site.wait_until_valid()
    factory = parameter(site, "belt", "filter_level")
    site.request("POST", "/api/modules/belt/parameters", {"values": {"filter_level": factory + 1}})
    page = open_page(site, "modules/belt/actions")
    press(page, "Run Factory reset")
    confirm(page, "Cancel")
    assert parameter(site, "belt", "filter_level") == factory + 1
    press(page, "Run Factory reset")
    confirm(page, "Run")
    expect(page.get_by_role("dialog")).to_contain_text("has replaced its calibration")
    assert parameter(site, "belt", "filter_level") == factory
    page.goto(f"{site.url}/#/scales/1")
    expect(page.get_by_role("heading", name="In doubt")).to_be_visible()
    press(page, "Mark as checked")
    confirm(page, "It reads right")
    site.wait_until_valid()
    expect(page.get_by_role("heading", name="In doubt")).to_be_hidden()


def test_power_up_zero_is_turned_off_and_a_backup_says_what_it_lacks(make_site, open_page):
    site = make_site(RACK)
    site.wait_until_valid()
    page = open_page(site, "diagnosis")
    expect(page.get_by_text("rack may take its load for zero")).to_be_visible()
    page.goto(f"{site.url}/#/modules/rack")
    expect(field(page, "Decimals")).to_be_visible()
    press(page, "Turn it off")
    confirm(page, "Turn off")
    wait_for(lambda: site.sims["rack"].stored[29] == 0x3FF)
    follow(page, "Backup")
    download(page, "Download a backup")
    expect(page.get_by_text("This backup holds no calibration")).to_be_visible()


def test_the_capacity_that_the_form_shows_is_sent_with_new_decimals(make_site, open_page):
    site = make_site(BELT)
    site.wait_until_valid()
    page = open_page(site, "scales/1/calibration")
    field(page, "Decimals").fill("2")
    press(page, "Start")
    confirm(page, "Start")
    expect(page.get_by_text("at most 50000 divisions").last).to_be_visible()
    assert parameter(site, "belt", "decimals") == 0
    field(page, "Capacity (kg)").fill("50")
    press(page, "Start")
    confirm(page, "Start")
    wait_for(lambda: parameter(site, "belt", "capacity") == 50)


def test_a_new_address_is_followed_by_the_configuration(make_site, open_page):
    site = make_site(RACK)
    site.wait_until_valid()
    page = open_page(site, "modules/rack/address")
    field(page, "Address").fill("7")
    press(page, "Change")
    confirm(page, "Change")
    expect(page.get_by_text("Now: modbus-rtu, address 7")).to_be_visible()
    assert site.sims["rack"].address == site.saved_config()["modules"][0]["address"] == 7


def test_a_cancelled_calibration_puts_the_scale_back(make_site, open_page):
    site = make_site(BELT)
    site.wait_until_valid()
    page = open_page(site, "scales/1/calibration")
    press(page, "Start")
    confirm(page, "Start")
    wait_for(lambda: site.get("/api/scales/1")["quality"] == "starting")
    press(page, "Cancel the calibration")
    expect(page.get_by_role("button", name="Start", exact=True)).to_be_visible()
    site.wait_until_valid()


def test_the_trace_shows_both_directions_and_downloads(make_site, open_page):
    site = make_site(BELT)
    page = open_page(site, "diagnosis/trace")
    press(page, "Start")
    expect(page.locator("pre")).to_contain_text("TX 01 03")
    expect(page.locator("pre")).to_contain_text("RX 01 03")
    press(page, "Stop")
    expect(page.get_by_text("Ended, with")).to_be_visible()
    report = download(page, "Download").decode()
    assert "# belt: gm7701, rs485_1, modbus-rtu, address 1" in report
    assert page.locator("pre").text_content() in report


def test_names_stay_text_and_no_view_is_wider_than_a_phone(make_site, open_page):
    modules = [module(name, "gm7701", address=n) for n, name in enumerate(NAMES, 1)]
    scales = [scale(n, name, name=name, record={}) for n, name in enumerate(NAMES, 1)]
    site = make_site({"modules": modules, "scales": [*scales, {"id": 9, "sum": [1, 2, 3, 4, 5]}]})
    site.wait_until_valid()
    for entry in scales:
        assert site.request("POST", f"/api/scales/{entry['id']}/record")[0] == 200
    page = open_page(site)
    main = page.locator("main")

    def check(names):
        for name in names:
            expect(main).to_contain_text(name)
        expect(main.locator("[aria-busy]")).to_have_count(0)
        assert main.locator("img, b:text-is('1')").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url

    views = "scales scales/9 weighings diagnosis diagnosis/registers setup/modules setup/scales"
    for view in [*views.split(), "modules"]:
        page.goto(f"{site.url}/#/{view}")
        check(NAMES)
    for name in (NAMES[0], NAMES[-1]):
        page.goto(f"{site.url}/#/modules")
        main.get_by_role("heading", name=name).click()
        expect(field(page, "Decimals")).to_be_visible()
        check([name])


def test_every_family_gets_its_forms_from_the_gateway(make_site, open_page):
    patient = {"poll_ms": 500, "timeout_ms": 1000, "offline_ms": 20_000}
    models = (("sj101t", 1), ("mavin", 0x11), ("gm7701", 2), ("tr010", 3))
    modules = [module(model, model, address=address, **patient) for model, address in models]
    scales = [scale(n, entry["name"]) for n, entry in enumerate(modules, 1)]
    site = make_site({"modules": modules, "scales": scales})
    site.wait_until_valid()
    page = open_page(site, "modules")
    for name in site.sims:
        page.goto(f"{site.url}/#/modules/{name}")
        expect(page.get_by_role("heading", name=name, exact=True)).to_be_visible()
        expect(page.locator(".bar")).to_contain_text("No changes")
        shown = page.locator("main :is(input, select, dd)").count() - (
            name == "sj101t"
        )  # its channel
        assert shown == len(site.get(f"/api/modules/{name}/parameters")["parameters"])
        for nonsense in ("undefined", "null", "NaN", "[object"):
            assert nonsense not in page.locator("main").inner_text()
