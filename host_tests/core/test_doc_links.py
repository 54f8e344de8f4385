"""Every relative link in the docs leads to a file, and its anchor to a heading."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
DOCS = sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])


def prose(path):
    return re.sub(r"```.*?```", "", path.read_text("utf-8"), flags=re.S)


def anchors(path):
    """As GitHub makes them: a repeated heading gets a number."""
    found = []
    for heading in re.findall(r"^#+ (.*)", prose(path), re.M):
        anchor = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        numbered = (f"{anchor}-{n}" if n else anchor for n in range(len(found) + 1))
        found.append(next(each for each in numbered if each not in found))
    return found


def broken_links(path):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(path)):
        name, _, anchor = link.partition("#")
        target = path.parent / name if name else path
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("path", DOCS, ids=lambda path: str(path.relative_to(ROOT)))
def test_links_resolve(path):
    assert not broken_links(path)


def test_a_missing_file_or_heading_is_found(tmp_path):
    doc = tmp_path / "a.md"
    links = "[a](#2-wire-it) [b](a.md#2-wire-it-1) [c](#code) ![d](d.png) [e](https://e.example)"
    doc.write_text(f"# 2. Wire it\n## 2. Wire it\n```\n# code\n```\n{links}")
    assert broken_links(doc) == ["#code", "d.png"]
