"""A program that imports the released modules still finds what it calls."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

from released.public_names import breaks, takes_the_same_calls
from weighgate_moved import finder
from weighgate_tools import board_build, profiles

HERE = Path(__file__).parent
ADVICE = """
Released names must keep working.
- Moved or renamed? Add "old place": "new place" to MOVED in tools/weighgate_moved/__init__.py.
- No longer needed on a board? Move it to a module of the tools, and add it to MOVED.
- A method stays on its class. An argument keeps its name and place, and a new one needs a default.
Never edit the list in host_tests/released/data.
"""


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_every_released_name_takes_the_same_calls():
    if broken := python(HERE / "public_names.py", HERE / "data" / "names.txt"):
        pytest.fail(broken + ADVICE, pytrace=False)


@pytest.mark.parametrize(
    "old, new",
    [
        ("weighgate.service.claim", "weighgate.maintenance.claim"),
        ("weighgate_fw.remote", "weighgate_fw.net.outbound"),
    ],
)
def test_a_program_whose_first_import_is_an_old_one_gets_the_same_module(old, new):
    assert python("-c", f"import {old} as a, {new} as b; print(a is b, a.__name__)") == (
        f"True {new}\n"
    )


def test_names_follow_their_moves(tmp_path, monkeypatch):
    (tmp_path / "house").mkdir()
    (tmp_path / "house" / "hall.py").write_text("coat = []")
    (tmp_path / "house" / "attic.py").write_text("lamp = []\nbox = []")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "meta_path", list(sys.meta_path))
    finder.install(
        {
            "house.porch": "house.hall",
            "house.porch:light": "house.attic:lamp",
            "house.shed:box": "house.attic:box",
        }
    )
    porch, shed, attic = (importlib.import_module("house." + n) for n in ("porch", "shed", "attic"))
    assert porch is sys.modules["house.hall"] and porch.coat == []
    assert porch.light is attic.lamp and shed.box is attic.box
    assert not hasattr(shed, "lamp")


def test_no_board_pays_for_the_moves():
    modules = board_build.board_sources(profiles.load("pico-2ch-rs485"))
    shrunk = board_build.shrink(modules)
    assert not any("weighgate_moved" in path + source for path, source in shrunk.items())
    assert not shrunk["weighgate_fw/__init__.py"].strip()


@pytest.mark.parametrize(
    "new, fits",
    [
        ("(a, b=..., *, c=...)", True),
        ("(a=..., b=..., c=..., d=..., **more)", True),
        ("(x, b=..., *, c=...)", False),
        ("(a, d=..., b=..., *, c=...)", False),
        ("(a, b, *, c=...)", False),
        ("(a, *, b=..., c=...)", False),
        ("(a, b=...)", False),
        ("(a, b=..., *, c=..., d)", False),
        ("async (a, b=..., *, c=...)", False),
        ("", False),
    ],
)
def test_the_check_knows_a_break_from_an_addition(new, fits):
    assert takes_the_same_calls("(a, b=..., *, c=...)", new) == fits


def test_the_check_notices_what_is_gone():
    listed = ["weighgate.lost", "weighgate.lost:x", "weighgate.site:Site.lost", "weighgate.site"]
    assert [line.split()[0] for line in breaks(listed)] == [listed[0], listed[2]]
