"""The page's Update. Its requests go to the real update code, on littlefs in RAM."""

import hashlib
import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

from support import ota
from support.browser import field
from support.ram_board import RamBoard
from support.variants import one_scale
from weighgate_tools import sources
from weighgate_tools.deploy import package

pytestmark = pytest.mark.browser

# FIPS 180-2, appendix B
SHA_256 = {
    b"abc": "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
    b"a" * 1_000_000: "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0",
}


def test_the_pages_hashes_give_the_published_vectors(browser):
    code = (sources.PAGE / "features/ota/hmac.js").read_text().replace("export ", "")
    with closing(browser.new_page()) as page:
        page.add_script_tag(content=code)
        for key, data, mac in ota.RFC_4231:
            call = "(both) => toHex(hmacSha256(...both.map((it) => Uint8Array.from(it))))"
            assert page.evaluate(call, [list(key), list(data)]) == mac
        edges = {b"x" * n: hashlib.sha256(b"x" * n).hexdigest() for n in (0, 55, 56, 63, 64, 65)}
        for data, digest in (SHA_256 | edges).items():
            call = "(text) => toHex(sha256(new TextEncoder().encode(text)))"
            assert page.evaluate(call, data.decode()) == digest


def test_an_update_from_the_page(make_site, open_page):
    page, sent = open_page(make_site(one_scale("gm7701")), "setup/ota"), []
    expect(page.get_by_text("Only a board is updated over the network")).to_be_visible()

    def to_the_board(route):
        request, path = route.request, "/api" + route.request.url.partition("/api")[2]
        sent.append(path.encode() + (request.post_data_buffer or b""))
        status, body = board.exchange(request.method, path, request.post_data_buffer)
        if path == "/api/update":
            board.sleep(0)  # a restart that is due
        is_file = "/files/" in path and request.method == "GET"
        kind = "application/octet-stream" if is_file else "application/json"
        route.fulfill(status=status, body=body, content_type=kind)

    def send(content, key=ota.KEY, confirm=True):
        file = {"name": "update.bin", "mimeType": "application/octet-stream", "buffer": content}
        field(page, "Update file").set_input_files(file)
        field(page, "Update key").fill(key)
        page.get_by_role("button", name="Update the gateway").click()
        if confirm:
            page.get_by_role("button", name="Install").click()

    with closing(RamBoard()) as ram:
        board, new = ota.OnTheNetwork(ram, ota.version("old")), ota.version("new")
        good, bad = (
            package.make(it, ota.PROFILE).as_file() for it in (new, ota.version("x", "1/0"))
        )
        board.leave_free(6 + len(new.content) // 4088)  # so that the old page must give way
        page.route(re.compile("/api/update"), to_the_board)
        page.reload()

        send(good[:-1], confirm=False)
        expect(page.get_by_role("alert")).to_contain_text("cut off or damaged")
        send(good, "abcd", confirm=False)
        expect(page.get_by_role("alert")).to_contain_text("7 groups of four")
        send(good, ota.KEY.replace("a", "b"))
        expect(page.get_by_role("alert")).to_contain_text("not signed with this board's update key")
        send(bad)
        expect(page.get_by_role("alert")).to_contain_text("the old one runs: ZeroDivisionError")
        assert board.has_only(board.old)
        board.start()
        send(good, ota.KEY.upper())
        expect(page.get_by_role("progressbar")).to_be_visible()
        assert not page.locator(".toast.bad").count()
        expect(page.get_by_role("dialog", name="Updated")).to_be_visible()
        assert board.has_only(new) and not any(ota.KEY.encode() in each for each in sent)

        board.start()
        newer = ota.version("newer")
        board.leave_on_trial(newer)
        page.reload()
        expect(page.get_by_text("A new version is on trial")).to_be_visible()
        send(package.make(newer, ota.PROFILE).as_file(), ota.KEY.replace("a", "b"))
        expect(page.get_by_role("alert")).to_contain_text("Wrong key")
        send(package.make(newer, ota.PROFILE).as_file())
        expect(page.get_by_role("dialog", name="Updated")).to_be_visible()
        assert board.has_only(newer)


def test_the_banner_gives_the_reason_for_a_fall_back(make_site, open_page):
    site = make_site(one_scale("gm7701"))
    page = open_page(site, "setup/ota")
    status = site.get("/api/status") | {"install": {"failed": {"reason": "it hung"}}}
    page.route("**/api/status", lambda route: route.fulfill(json=status))
    page.reload()
    expect(
        page.get_by_text("An update fell back, so the old version runs: it hung")
    ).to_be_visible()
