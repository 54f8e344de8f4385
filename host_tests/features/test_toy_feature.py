"""The recipe in docs/architecture.md, followed in a copy of the tree with examples/toy_feature."""

import shutil
from pathlib import Path

import pytest

from support.tree_copy import COSTS, ROOT, add_cost, copy_tree, lint, python, weighgate

TOY = ROOT / "examples/toy_feature"
LAYOUT = ("-m", "weighgate_tools.layout")
END = "]\n# fmt: on"
OVERLAP = "the blocks flows (7000 to 7767) and peaks (7000 to 7255) overlap"


@pytest.fixture
def tree(tmp_path):
    copy_tree(tmp_path)
    shutil.copytree(TOY / "feature", tmp_path / "lib/weighgate/features/peak")
    edit(tmp_path, "features/table.py", END, (TOY / "line.txt").read_text() + END)
    add_cost(tmp_path, TOY)
    return tmp_path


def edit(tree, name, old, new):
    path = tree / "lib/weighgate" / name
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def test_a_folder_and_a_line_give_a_key_a_route_a_register_and_a_metric(tree):
    shutil.copy(Path(__file__).with_name("with_the_toy.py"), tree / "test_with_the_toy.py")
    status, output = python(tree, "-m", "pytest", "-q", "test_with_the_toy.py")
    assert status == 0 and "4 passed" in output, output
    assert python(tree, *LAYOUT) == (0, "")


@pytest.mark.slow
def test_a_verbatim_copy_passes_lint(tree):
    lint(tree, "lib/weighgate/features/peak", "lib/weighgate/features/table.py")


def test_lint_names_a_feature_that_has_no_cost(tree):
    shutil.copy(ROOT / COSTS, tree / COSTS)
    assert python(tree, *LAYOUT) == (1, f"{tree / COSTS} has no cost for the feature peak\n")


def test_the_build_refuses_claims_that_overlap(tree):
    edit(tree, "features/peak/holder.py", "9000", "7000")
    assert weighgate(tree, "build", "--board", "pico-2ch-rs485") == (1, f"weighgate: {OVERLAP}\n")


@pytest.mark.parametrize(
    "name, old, new, words",
    [
        ("features/peak/holder.py", "9000", "7000", OVERLAP),
        ("site.py", "_BEAT_US =", "PEAK_AT = 1\n_BEAT_US =", "the core names peak"),
        (
            "site.py",
            '"heartbeat"',
            '"weighgate.features.platforms.zero"',
            "the core names features",
        ),
        ("site.py", '"heartbeat"', '"mavin"', "the core names mavin"),
        ("features/table.py", '"peak weights", "start metrics', '"", "start', "about metrics.py"),
    ],
)
def test_lint_holds_the_layout(tree, name, old, new, words):
    edit(tree, name, old, new)
    status, output = python(tree, *LAYOUT)
    assert status == 1 and words in output, output
