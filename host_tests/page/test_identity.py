"""Set-up keeps track of which scale is which, and says what a save will change."""

import re

import pytest
from playwright.sync_api import expect

from support.browser import confirm, download, field, follow, press
from support.world import module, scale

pytestmark = pytest.mark.browser

SITE = {
    "modules": [module("rack", "sj101t")],
    "scales": [
        *(scale(n, "rack", channel=n, name=name) for n, name in enumerate("ABC", 1)),
        {"id": 9, "name": "Both", "sum": [1, 2]},
    ],
    "setpoints": [
        {"id": 1, "name": "A full", "scale": 1, "on_at": 9, "off_at": 8},
        {"id": 2, "name": "Both full", "scale": 9, "on_at": 9, "off_at": 8},
        {"id": 3, "name": "B full", "scale": 2, "on_at": 9, "off_at": 8},
    ],
}


def open_editor(page, at):
    editor = page.locator(".entry").nth(at)
    editor.locator("summary").click()
    return editor


@pytest.fixture
def sent(open_page):
    """Opens Set-up, and gives the page and a way to read what it last sent to be checked."""

    def open_setup(site):
        page = open_page(site, "setup/scales")
        page.evaluate(
            """() => {
              const real = fetch;
              window.fetch = (path, options) => {
                if (path === "/api/config/check") window.sent = options.body;
                return real(path, options);
              };
            }"""
        )
        return page, lambda: page.evaluate("async () => JSON.parse(await sent.text())")

    return open_setup


def test_what_refers_to_a_scale_follows_it_through_a_swap_of_ids(make_site, sent):
    page, config = sent(make_site(SITE))
    for at, typed in [(0, "2"), (1, "1"), (3, "30")]:
        box = field(open_editor(page, at), "Id")
        box.fill("")
        box.press_sequentially(typed)
    expect(page.get_by_text("Sum of #2 + #1")).to_be_visible()
    press(page, "Save")
    expect(page.get_by_role("dialog", name="Save and restart?")).to_be_visible()
    assert [each["scale"] for each in config()["setpoints"]] == [2, 30, 1]


def test_a_removal_lists_what_goes_and_a_new_scale_starts_clean(make_site, sent):
    site = make_site(SITE)
    page, config = sent(site)
    press(open_editor(page, 0), "Remove")
    expect(page.get_by_role("dialog").get_by_role("listitem")).to_have_text(
        ["#9 Both", "Set-point A full", "Set-point Both full"]
    )
    confirm(page, "Remove")
    press(page, "Add a scale")
    field(page, "Channel").fill("5")
    press(page, "Show live weights")
    confirm(page, "Save and restart")
    expect(page.locator("#toasts")).to_contain_text("running again")
    expect(page.locator(".live")).to_have_text(["0 kg", "0 kg", "0"])
    expect(page.get_by_text("Not saved")).to_be_hidden()
    assert [(each["id"], each.get("_uid") == 0) for each in config()["scales"]] == [
        (2, False),
        (3, False),
        (1, True),
    ]
    assert [each["name"] for each in site.saved_config()["setpoints"]] == ["B full"]
    follow(page, "File")
    expect(page.get_by_role("textbox")).to_have_value(re.compile('"scales"'))
    assert "_uid" not in page.get_by_role("textbox").input_value()
    assert b"_uid" not in download(page, "Download")


def test_save_shows_the_gateways_warnings_first(make_site, open_page):
    site = make_site(SITE)
    page = open_page(site, "setup/scales")
    check = {"checked": True, "problems": [], "warnings": ["the tare of A is dropped"]}
    page.route("**/api/config/check", lambda route: route.fulfill(json=check))
    field(page, "Name of #3").fill("D")
    press(page, "Save")
    expect(page.get_by_role("dialog")).to_contain_text("The tare of A is dropped.")
    expect(page.get_by_role("dialog")).not_to_contain_text("sound")
    confirm(page, "Cancel")
    assert site.saved_config()["scales"][2]["name"] == "C"


def test_a_lost_tare_and_a_set_point_in_question_have_their_way_out(make_site, open_page):
    site = make_site(SITE)
    site.wait_until_valid()
    lost = {"id": 1, "name": "A", "quality": "fault", "reason": "its tare was lost: tare it again"}
    lost |= {"module": "rack", "channel": 1, "decimals": 0, "tared": False}
    asking = site.get("/api/setpoints/1") | {"valid": False, "problem": "its scale is another"}
    page = open_page(site, "modules")
    page.route("**/api/scales", lambda route: route.fulfill(json={"scales": [lost]}))
    page.route("**/api/setpoints", lambda route: route.fulfill(json={"setpoints": [asking]}))
    page.goto(f"{site.url}/#/scales/1")
    expect(page.get_by_role("button", name="Zero")).to_be_disabled()
    for label, path in [("Tare", "tare"), ("Clear tare", "clear-tare")]:
        with page.expect_response(f"**/api/scales/1/{path}"):
            press(page, label)
    expect(page.get_by_role("group", name="A full")).to_contain_text("Its scale is another.")
    press(page, "Confirm")
    with page.expect_request("**/api/setpoints/1") as put:
        confirm(page, "Confirm")
    assert put.value.post_data_json == {"confirm": True}
