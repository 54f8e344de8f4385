"""The recipe in docs/architecture.md, followed in a copy of the tree with examples/toy_family."""

import json
import shutil
from pathlib import Path

import pytest

from support.tree_copy import COSTS, ROOT, add_cost, copy_tree, lint, python, weighgate

TOY = ROOT / "examples/toy_family"
SITE = {
    "version": 1,
    "modules": [{"name": "m", "model": "toy", "port": "rs485_1"}],
    "scales": [{"id": 1, "name": "One", "module": "m", "unit": "kg"}],
}


def add_line(table):
    text = table.read_text()
    assert text.count('    "tr010",\n') == 1
    table.write_text(text.replace('    "tr010",\n', '    "tr010",\n    "toy",\n'))


@pytest.fixture
def tree(tmp_path):
    """With the family and its simulator, but not yet its cost."""
    copy_tree(tmp_path)
    shutil.copytree(TOY / "family", tmp_path / "lib/weighgate/families/toy")
    add_line(tmp_path / "lib/weighgate/families/table.py")
    shutil.copytree(TOY / "simulator", tmp_path / "tools/weighgate_tools/sim/toy")
    add_line(tmp_path / "tools/weighgate_tools/sim/__init__.py")
    (tmp_path / "site.json").write_text(json.dumps(SITE))
    return tmp_path


def test_it_is_polled_found_shown_and_calibrated(tree):
    add_cost(tree, TOY)
    shutil.copy(Path(__file__).with_name("with_the_toy.py"), tree / "test_with_the_toy.py")
    status, output = python(tree, "-m", "pytest", "-q", "test_with_the_toy.py")
    assert status == 0 and "7 passed" in output, output


def test_a_missing_cost_is_an_error_and_a_given_one_counts(tree):
    check = ("check", "site.json", "--board", "lilygo-t-can485")
    status, output = weighgate(tree, *check)
    assert status != 0 and f"{tree / COSTS} has no cost for the driver of: toy" in output
    add_cost(tree, TOY)
    assert weighgate(tree, *check)[0] == 0
    script = "from weighgate_tools.fit import model as m; import json"
    script += "; print(dict(m.shares(m.load(), json.load(open('site.json')))))"
    assert "'the Toy driver': 9" in python(tree, "-c", script)[1]


@pytest.mark.slow
def test_a_verbatim_copy_passes_lint(tree):
    lint(tree, "lib/weighgate/families/toy", "tools/weighgate_tools/sim/toy")


@pytest.mark.slow
def test_it_builds_for_a_board(tree):
    add_cost(tree, TOY)
    status, output = weighgate(tree, "build", "--board", "pico-2ch-rs485")
    assert status == 0, output
