"""Ways to work the page in a browser."""

PHONE = {"width": 360, "height": 740}
DESKTOP = {"width": 1280, "height": 800}


def card(page, name):
    return page.get_by_role("article", name=name, exact=True)


def press(scope, label):
    scope.get_by_role("button", name=label, exact=True).click()


def confirm(page, label):
    press(page.get_by_role("dialog"), label)


_AWAIT_NEXT_VIEW = """({ hash }) => {
  const isAnother = hash && hash !== location.hash;
  const listen = (done) => addEventListener("hashchange", () => done());
  window.nextView = isAnother && new Promise(listen);
}"""


def follow(scope, label):
    """Returns once the view has changed: until then, a locator finds the parts of the last one."""
    link = scope.get_by_role("link", name=label, exact=True)
    link.evaluate(_AWAIT_NEXT_VIEW)
    link.click()
    link.page.evaluate("window.nextView")


def field(scope, label):
    """The input or select under this label."""
    caption = (getattr(scope, "page", scope)).get_by_text(label, exact=True)
    return scope.locator("label").filter(has=caption).locator("input, select")


def download(page, label):
    with page.expect_download() as started:
        press(page, label)
    return started.value.path().read_bytes()


def upload(page, label, content):
    with page.expect_file_chooser() as chooser:
        press(page, label)
    chooser.value.set_files({"name": "file.json", "mimeType": "text/plain", "buffer": content})
