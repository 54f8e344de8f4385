"""The page in one language, worked by its English labels."""

import json
import re
from pathlib import Path

from playwright.sync_api import FloatRect, Locator, Page

from weighgate_tools import sources

WIDTH_PX, HEIGHT_PX = 360, 740

_MARGIN_PX = 70  # below the page's header, which stays on top


class Phone:
    """`labels` are those that it has used, as the page showed them."""

    def __init__(self, page: Page, language: str, folder: Path) -> None:
        self.page, self.language, self._folder = page, language, folder
        self.labels: set[str] = set()
        self._texts: dict[str, str] = {}
        if language != "en":
            file = sources.PAGE / "languages" / f"{language}.json"
            self._texts = json.loads(file.read_text("utf-8"))["page"]

    def translate(self, english: str, *values: object) -> str:
        if self.language == "en":
            return english % values
        translation = self._texts.get(english, english)  # as the page does
        return re.sub(r"\{(\d)\+?\}", lambda at: str(values[int(at[1])]), translation)

    def label(self, english: str, *values: object) -> str:
        text = self.translate(english, *values)
        self.labels.add(text)
        return text

    def press(self, english: str, *values: object) -> None:
        self.page.get_by_role("button", name=self.label(english, *values), exact=True).click()

    def confirm(self, english: str) -> None:
        dialog = self.page.get_by_role("dialog")
        dialog.get_by_role("button", name=self.label(english), exact=True).click()

    def follow(self, english: str, *values: object, within: str = "main") -> None:
        name = self.label(english, *values)
        self.page.locator(within).get_by_role("link", name=name, exact=True).click()

    def go_on_to(self, step: str) -> None:
        self.follow("Next: %s", self.translate(step))

    def open_view(self, english: str) -> None:
        self.follow(english, within="header")

    def tick(self, english: str) -> None:
        self.page.get_by_label(self.label(english)).check()

    def field(self, english: str, *values: object) -> Locator:
        caption = self.page.get_by_text(self.label(english, *values), exact=True)
        return self.page.locator("label").filter(has=caption).locator("input, select")

    def picture(self, name: str, top: Locator | None = None, height_px: int = HEIGHT_PX) -> None:
        """Of the screen, scrolled to `top`."""
        self.page.locator("#toasts > *").first.wait_for(state="hidden")
        self.page.mouse.move(0, 0)
        self.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
        if top:
            top.evaluate(f"node => scrollBy(0, node.getBoundingClientRect().top - {_MARGIN_PX})")
        clip = FloatRect(x=0, y=0, width=WIDTH_PX, height=height_px)
        self.page.screenshot(path=self._folder / f"{name}.{self.language}.png", clip=clip)
