import argparse
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from weighgate_tools.rig import chromium
from weighgate_tools.walk_through.steps import NAMES, photograph_the_demo, walk

_DOCS = Path(__file__).parents[3] / "docs"
_COLOURS = 256


def draws_chinese(browser: Browser) -> bool:
    """Without a font, all characters are drawn as the same box."""
    with browser.new_page() as page:
        pictures = set()
        for character in "称重":
            page.set_content(f'<p lang="zh-CN">{character}</p>')
            pictures.add(page.screenshot())
    return len(pictures) == 2


def make_small(path: Path) -> None:
    with Image.open(path) as picture:
        few_colours = picture.convert("RGB").quantize(_COLOURS)
    few_colours.save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Remake the pictures of the docs.")
    parser.add_argument("--into", type=Path, default=_DOCS, metavar="FOLDER", help="default: docs")
    folder = parser.parse_args().into
    if not chromium.find():
        sys.exit("There is no chromium on PATH. On Debian: apt-get install chromium")
    with sync_playwright() as playwright, chromium.launch(playwright) as browser:
        if not draws_chinese(browser):
            sys.exit("There is no font for Chinese. On Debian: apt-get install fonts-wqy-microhei")
        for language in NAMES:
            walk(browser, language, folder / "pictures")
        photograph_the_demo(browser, folder / "screenshot.png")
    for path in (folder / "screenshot.png", *(folder / "pictures").glob("*.png")):
        make_small(path)


if __name__ == "__main__":
    main()
