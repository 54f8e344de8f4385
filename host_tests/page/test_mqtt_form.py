"""Commands and TLS, set up on the page."""

import pytest
from playwright.sync_api import expect

from support.browser import confirm, field, press
from support.certificates import Authority
from support.page_site import PcSite
from weighgate_tools.launcher import free_port

pytestmark = pytest.mark.browser


def test_commands_and_a_pasted_certificate_are_saved(open_page, tmp_path):
    authority, port = Authority(tmp_path / "authority"), free_port()
    with PcSite(tmp_path) as site:
        page = open_page(site, "setup/plant")
        page.get_by_label("Publish to an MQTT broker").check()
        field(page, "Broker").fill("127.0.0.1")
        field(page, "Broker's port").fill(str(port))
        page.get_by_label("Take commands from the broker").check()
        page.get_by_label("Use TLS").check()
        pasted = page.get_by_label("Certificate of the broker's authority")
        pasted.fill("hello" * 60)
        press(page, "Save")
        expect(page.get_by_text("is incomplete or damaged").first).to_be_visible()
        press(page, "Close")
        first, second, *rest = authority.lines
        pasted.fill(f"{first}\n{second}\n{' '.join(rest)}\n")
        press(page, "Save")
        confirm(page, "Save and restart")
        expect(page.get_by_text("The gateway is running again")).to_be_visible()
        wanted = {
            "host": "127.0.0.1",
            "port": port,
            "commands": True,
            "tls": {"ca": authority.lines},
        }
        assert site.saved_config()["mqtt"] == site.get("/api/config")["mqtt"] == wanted
