"""The page says what fits, with the same figures as `weighgate check --board`."""

import json
import re

import pytest
from playwright.sync_api import expect

from support.browser import press, upload
from weighgate_tools.fit import sites
from weighgate_tools.fit.verdict import judge

pytestmark = pytest.mark.browser


def figures(text):
    return re.findall(r"([\d.]+) KB", text)


def test_save_agrees_with_the_command(make_site, open_page):
    page = open_page(make_site())
    chip = {"platform": "esp32", "system_free": 35_000}
    page.route("**/api/status", lambda route: route.fulfill(json=route.fetch().json() | chip))
    page.evaluate("location.hash = '#/setup/file'")
    dialog = page.get_by_role("dialog")
    tight = sites.racks(sites.most_scales(sites.racks, "esp32", lambda verdict: verdict.runs))
    large = sites.plant(100) | {"modbus": {"tcp": {"allow_writes": True}}}
    large["modules"][0]["model"] = "SJ-101T"
    large["scales"].append({"id": 101, "name": "总重", "sum": [1, 2]})
    unstated = sites.site([("gm7701", "gm-sp1")] * 4)
    for module in unstated["modules"]:
        del module["protocol"]

    def shown(document):
        upload(page, "Upload", json.dumps(document).encode())
        expect(dialog).to_contain_text("Save and restart")
        text = dialog.inner_text()
        press(dialog, "Cancel")
        return text

    for document, words in (
        (sites.racks(1), "fits the board"),
        (sites.four_cells(sites.SINGLE, "mqtt"), "may have to pause"),
        (unstated, "may have to pause"),
        (tight, "too little for scanning"),
        (large, "does not fit the board"),
    ):
        text = shown(document)
        assert words in text
        assert figures(text) == figures(str(judge(sites.checked(document), "esp32")))
