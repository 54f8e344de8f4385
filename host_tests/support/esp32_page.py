"""Walks through the page of an emulated ESP32."""

import re

from playwright.sync_api import expect

from weighgate_tools.rig.esp32 import clients
from weighgate_tools.rig.esp32.board import PATIENCE_S

# The page asks whether there is a log, and repeats a poll that a busy host has made it give up.
_HARMLESS = re.compile("404 for /api/weighings|ERR_ABORTED")


def visit(board, views):
    """`views` has, by address, words that show only once the board has answered.

    Returns what went wrong.
    """
    patience = {"timeout": PATIENCE_S * 1000}
    with clients.open_page(board) as (page, requests):
        main = page.locator("main")
        for view, words in views.items():
            if page.url.partition("#/")[2] not in (view, ""):
                main.evaluate("node => node.replaceChildren()")  # the last view's words
            page.goto(f"{board.url}/#/{view}")
            expect(main).to_contain_text(re.compile(f"{re.escape(words)}|Not loaded"), **patience)
            expect(main.locator("[aria-busy]")).to_have_count(0, **patience)
            if "Not loaded" in main.inner_text():
                requests.failures.append(f"{view} was not loaded")
    return [each for each in requests.failures if not _HARMLESS.search(each)]
