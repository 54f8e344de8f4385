"""What the page does when the board is slow, busy or gone, and how much it asks of it."""

import pytest
from playwright.sync_api import expect

from support.browser import card, confirm, follow, press
from support.page_proxy import Proxy
from support.world import module, scale

pytestmark = pytest.mark.browser

BELT = {"modules": [module("belt", "gm7701")], "scales": [scale(1, "belt", name="Belt")]}
SET_HIDDEN = """(hidden) => {
    Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
    document.dispatchEvent(new Event("visibilitychange"));
}"""


@pytest.fixture
def site(make_site):
    site = make_site(BELT)
    site.load("belt", 777)
    return site


@pytest.fixture
def proxy(site):
    with Proxy(site) as running:
        yield running


@pytest.mark.parametrize("view", ["scales", "scales/1", "diagnosis/registers"])
@pytest.mark.parametrize("loss", ["refuses", "hangs"])
def test_weights_blank_within_two_seconds_of_losing_the_board(site, proxy, open_page, view, loss):
    page = open_page(proxy, "modules")
    page.clock.install()
    page.goto(f"{proxy.url}/#/{view}")
    expect(page.locator("main")).to_contain_text("777")
    if loss == "hangs":
        proxy.delay_s = lambda line: 60
    else:
        site.stop()
    page.clock.run_for(2000)  # the page's own clock, so that a loaded machine cannot blur it
    assert "777" not in page.locator("main").text_content()
    page.clock.run_for(1000)
    expect(page.locator("#link")).to_have_text("No connection")


def test_the_weights_return_with_the_board(site, open_page):
    page = open_page(site)
    expect(page.locator(".value")).to_have_text("777")
    site.stop()
    expect(page.locator(".reason")).to_contain_text("No reading")
    site.load("belt", 778)
    site.start()
    expect(page.locator(".value")).to_have_text("778")
    expect(page.locator("#link")).to_have_text("Connected")


def test_a_reply_that_was_held_up_is_never_shown(site, proxy, open_page):
    site.wait_until_valid()
    proxy.delay_s = lambda line: 2.1 * (line == "GET /api/scales")
    page = open_page(proxy)
    expect(card(page, "Belt")).to_be_visible()
    assert "777" not in page.locator("main").text_content()


def test_at_most_two_requests_are_in_flight_and_none_for_other_files(proxy, open_page):
    proxy.delay_s = lambda line: 0.15
    page = open_page(proxy)
    expect(page.locator(".value")).to_have_text("777")
    press(page, "Tare")
    press(page, "Zero")
    confirm(page, "Zero")
    for view in ("Diagnosis", "Modules", "Weighings", "Set-up", "Diagnosis", "Scales"):
        follow(page.get_by_role("banner"), view)
    expect(page.locator("#toasts")).to_contain_text("zeroed")
    assert proxy.most_in_flight == 2
    assert [line for line in proxy.requests if " /api/" not in line] == ["GET /"]


def test_a_plain_esp32_gets_one_request_at_a_time(proxy, open_page):
    page = open_page(proxy, "diagnosis/health")
    chip = {"platform": "esp32", "board": "a-plain-esp32", "system_free": 25_000}
    page.route("**/api/status", lambda route: route.fulfill(json=route.fetch().json() | chip))
    expect(page.get_by_role("main")).to_contain_text("a-plain-esp32")
    follow(page.get_by_role("banner"), "Scales")
    expect(page.locator(".value")).to_have_text("777")
    proxy.delay_s = lambda line: 1 if line.startswith("POST") else 0  # several polls fall due
    proxy.most_in_flight = 0
    press(page, "Tare")
    expect(page.locator(".value")).to_have_text("0")
    assert proxy.most_in_flight == 1


def test_a_read_whose_reply_was_lost_is_asked_again(proxy, open_page):
    read = "GET /api/config/choices"
    proxy.drops = lambda line: line == read and proxy.requests.count(read) == 1
    page = open_page(proxy, "setup/modules")
    expect(page.get_by_role("main")).to_contain_text("belt")
    assert proxy.requests.count(read) == 2


def test_a_busy_board_is_asked_again_but_a_lost_command_is_not(site, proxy, open_page):
    tare = "POST /api/scales/1/tare"
    proxy.busy = lambda line: line == tare and proxy.requests.count(tare) < 3
    page = open_page(proxy)
    press(page, "Tare")
    expect(page.locator(".value")).to_have_text("0")
    assert proxy.requests.count(tare) == 3
    proxy.drops = lambda line: line == tare
    press(page, "Tare")
    expect(page.locator("#toasts")).to_contain_text("the outcome is unknown")
    assert proxy.requests.count(tare) == 4


def test_a_hidden_page_blanks_and_asks_nothing(proxy, open_page):
    page = open_page(proxy)
    expect(page.locator(".value")).to_have_text("777")
    page.evaluate(SET_HIDDEN, True)
    assert page.locator(".value").text_content() == ""
    page.wait_for_timeout(700)
    asked = len(proxy.requests)
    page.wait_for_timeout(1500)
    assert len(proxy.requests) == asked
    page.evaluate(SET_HIDDEN, False)
    expect(page.locator(".value")).to_have_text("777")


def test_a_slow_board_is_asked_only_for_the_scales_on_screen(make_site, open_page):
    racks = [module(f"rack{n}", "sj101t", address=n + 1) for n in range(6)]
    scales = [scale(n + 1, f"rack{n // 10}", channel=n % 10 + 1) for n in range(60)]
    site = make_site({"modules": racks, "scales": scales})
    site.load("rack0", 11, 1)
    site.load("rack5", 60, 10)
    with Proxy(site) as proxy:
        proxy.delay_s = lambda line: 2.5 if line == "GET /api/scales" else 0.3
        page = open_page(proxy)
        expect(card(page, "Scale 1").locator(".value")).to_have_text("11")
        card(page, "Scale 60").scroll_into_view_if_needed()
        expect(card(page, "Scale 60").locator(".value")).to_have_text("60")
        narrowed = [line for line in proxy.requests if "ids=" in line]
        assert max(line.count(",") for line in narrowed) < 30
