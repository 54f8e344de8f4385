"""The manual's walk-through is followed on the real page, so that its text cannot go stale."""

import re
from pathlib import Path

import pytest

from support.firmware import need_micropython
from weighgate_tools.walk_through.steps import NAMES, walk

DOCS = Path(__file__).parents[2] / "docs"
MOST_PICTURE_BYTES = 600_000


@pytest.mark.browser
@pytest.mark.parametrize("language", NAMES)
def test_the_text_names_what_the_steps_use(browser, tmp_path, language):
    need_micropython()
    name = "walk-through.md" if language == "en" else f"walk-through.{language}.md"
    text = (DOCS / name).read_text("utf-8")
    steps = text[text.index("\n## ") :]
    outcome = walk(browser, language, tmp_path)

    assert set(re.findall(r"\*\*(.+?)\*\*", steps)) == outcome.labels
    pictures = re.findall(r"\(pictures/(.+?)\)", steps)
    assert sorted(pictures) == sorted(path.name for path in tmp_path.iterdir())
    high, low, status, form = outcome.registers
    assert f"| 40117–40118 | {high << 16 | low} |" in steps
    assert re.search(rf"\| 40119 \| [^|]*0x{status & 0xFFF:04X}", steps)
    assert f"| 40120 | 0x{form:04X} |" in steps


def test_the_pictures_stay_small():
    assert 0 < sum(path.stat().st_size for path in DOCS.rglob("*.png")) < MOST_PICTURE_BYTES
