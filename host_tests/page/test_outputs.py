"""Set-points and the rate of flow on the page."""

import pytest
from playwright.sync_api import expect

from support.browser import confirm, field, press
from support.variants import one_scale

pytestmark = pytest.mark.browser

HIGH = {"id": 1, "name": "<b>Full", "scale": 1, "on_at": 100, "off_at": 90}


def test_a_set_point_is_shown_changed_and_never_shown_stale(make_site, open_page):
    site = make_site(one_scale("gm7701") | {"setpoints": [HIGH]})
    page = open_page(site)
    page.get_by_role("link", name="<b>Full").click()
    row, dialog = page.get_by_role("group", name="<b>Full"), page.get_by_role("dialog")
    state = row.locator(".badge")
    expect(row).to_contain_text("Scale 1, net: on at 100 kg or more, off at 90 kg or less.")
    site.load("m", 60)
    expect(state).to_have_text("Off")
    press(page, "Change")
    field(page, "On at").fill("50")
    dialog.get_by_role("button", name="Change").click()
    expect(dialog).to_contain_text("These values reverse the set-point")
    field(page, "Off at").fill("40,5")
    confirm(page, "Change")
    expect(state).to_have_text("On")
    assert site.saved_config()["setpoints"] == [HIGH | {"on_at": 50, "off_at": 40.5}]
    with site.bus.lock:
        site.sims["m"].set_condition("overload")
    expect(state).to_have_text("Off: no weight")
    page.route("**/api/setpoints", lambda route: route.abort())
    expect(state).to_have_text("Not known")


def test_a_set_point_and_a_flow_are_set_up(make_site, open_page):
    site = make_site(one_scale("gm7701"))
    page = open_page(site, "setup/scales")
    page.get_by_text("Module m").click()
    page.get_by_label("Measure the rate of flow").check()
    field(page, "Over the last (s)").fill("1")
    page.get_by_role("link", name="Set-points", exact=True).click()
    press(page, "Add a set-point")
    field(page, "On at").fill("-5")
    field(page, "Off at").fill("1 t")
    press(page, "Save")
    confirm(page, "Save and restart")
    page.get_by_role("link", name="Set-point 1").click()
    expect(page.get_by_text("on at -5 kg or less, off at 1000 kg or more")).to_be_visible()
    expect(page.locator(".flow")).to_have_text("Flow: 0 kg/min")
