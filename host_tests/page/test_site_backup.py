"""One file brings a site onto a new board. The page and the command take each other's."""

import pytest
from playwright.sync_api import expect

from support.backed_up_site import CONFIG, filter_level, put_to_use, set_filter, swap_board, weights
from support.browser import confirm, download, field, follow, upload
from support.firmware import TOKEN, free_port
from support.page_site import NETWORK, PASSWORD
from weighgate_tools.cli import main

pytestmark = pytest.mark.browser


@pytest.fixture
def site(make_site):
    mqtt = {"host": "127.0.0.1", "port": free_port(), "username": "u", "password": "broker secret"}
    wifi = {"ssid": NETWORK, "password": PASSWORD}
    return make_site({**CONFIG, "mqtt": mqtt, "wifi": wifi}, decimals=2)


def weighgate(site, *words):
    return main([*map(str, words), "--url", site.url, "--token", TOKEN])


def test_the_pages_backup_is_restored_by_the_command(site, open_page, tmp_path, capsys):
    before = put_to_use(site)
    content = download(open_page(site, "setup/file"), "Back up the site")
    assert not any(secret.encode() in content for secret in (PASSWORD, TOKEN, "broker secret"))
    (tmp_path / "site.json").write_bytes(content)
    set_filter(site, 2)
    swap_board(site)
    assert weighgate(site, "restore", tmp_path / "site.json", "--yes") == 0
    assert weights(site) == before and filter_level(site) == 7
    printed = capsys.readouterr().out
    assert 'keeps its own "wifi" settings' in printed and "the MQTT password" in printed
    assert "not restored" not in printed


def test_the_commands_backup_is_restored_by_the_page(site, open_page, tmp_path):
    before = put_to_use(site)
    assert weighgate(site, "backup", tmp_path / "site.json") == 0
    content = (tmp_path / "site.json").read_bytes()
    set_filter(site, 2)
    swap_board(site)
    page = open_page(site)
    follow(page, "Restore a backup")
    upload(page, "Restore a site", content[:-99])
    expect(page.locator(".toast")).to_contain_text("cut short")
    upload(page, "Restore a site", content)
    confirm(page, "Save and restart")
    report = page.get_by_role("dialog", name="Restored")
    expect(report.get_by_role("listitem")).to_contain_text(["The MQTT password"])
    assert weights(site) == before and filter_level(site) == 7
    assert "not restored" not in report.text_content()
    confirm(page, "Open the backup's network settings")
    field(page, "Password").fill(PASSWORD)
    page.get_by_role("button", name="Save", exact=True).click()
    confirm(page, "Save and restart")
    expect(page.locator("article")).to_have_count(len(before))
    assert site.saved_config()["wifi"] == {"ssid": NETWORK, "password": PASSWORD}


def test_a_doubt_comes_along_to_the_new_board(site, open_page):
    site.request("DELETE", "/api/scales/5/check")
    page = open_page(site, "setup/file")
    content = download(page, "Back up the site")
    swap_board(site)
    page.reload()
    upload(page, "Restore a site", content)
    confirm(page, "Save and restart")
    expect(page.get_by_role("dialog", name="Restored")).to_contain_text("Belt has no weight")
    assert [site.get(f"/api/scales/{n}")["quality"] for n in (5, 9)] == ["fault", "ok"]


def test_a_page_opened_later_shows_an_unfinished_restore_and_can_give_it_up(site, open_page):
    page = open_page(site, "setup/file")
    content = download(page, "Back up the site")
    site.sims["belt"].power_off()
    upload(page, "Restore a site", content)
    confirm(page, "Save and restart")
    expect(page.get_by_role("dialog", name="Restoring")).to_contain_text("goes on by itself")
    page.reload()
    notices = page.locator("#notices")
    expect(notices).to_contain_text("belt: it does not answer", timeout=20_000)
    notices.get_by_role("button", name="Give up").click()
    confirm(page, "Give up")
    expect(notices).not_to_contain_text("unfinished")
    assert site.get("/api/restore")["state"] == "given-up"
    assert "restore is unfinished" in site.get("/api/scales/5")["reason"]


def test_a_restore_that_waits_says_why_in_a_dialog_that_can_be_closed(site, open_page):
    page = open_page(site, "setup/file")
    content = download(page, "Back up the site")
    site.sims["belt"].power_off()
    upload(page, "Restore a site", content)
    confirm(page, "Save and restart")
    expect(page.get_by_role("dialog", name="Restoring")).to_contain_text("elt: it does not answer")
    confirm(page, "Close")
    page.locator("#notices").get_by_role("button", name="Give up").click()
    confirm(page, "Give up")
    expect(page.get_by_role("dialog", name="The restore is not finished")).to_be_visible()
