import contextlib

import pytest
from playwright.sync_api import expect, sync_playwright

from support.browser import PHONE
from support.firmware import TOKEN
from support.page_site import PageSite
from weighgate_tools.rig import chromium

PATIENCE_MS = 30_000


@pytest.fixture(scope="module")
def browser():
    if not chromium.find():
        pytest.skip("there is no chromium on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright, chromium.launch(playwright) as launched:
        yield launched


@pytest.fixture
def make_site(tmp_path, browser):
    with contextlib.ExitStack() as stack:
        yield lambda *config, **more: stack.enter_context(PageSite(tmp_path, *config, **more))


@pytest.fixture
def open_page(browser, make_site):
    """Opens a view, by default on a phone that knows the token. A script error fails the test."""
    contexts, errors = [], []

    def note_policy_breach(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    def open_view(site, view="scales", token=TOKEN, viewport=PHONE, **options):
        context = browser.new_context(viewport=viewport, **options)
        contexts.append(context)
        context.set_default_timeout(PATIENCE_MS)
        if token:
            context.add_init_script(f"sessionStorage['weighgate-token'] ??= {token!r}")
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error.stack))
        page.on("console", note_policy_breach)
        page.goto(f"{site.url}/#/{view}")
        return page

    yield open_view
    for context in contexts:
        context.close()
    assert not errors
