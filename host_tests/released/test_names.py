"""A program that imports the released modules still finds what it calls."""

import pytest

from released import tree
from released.public_names import breaks, takes_the_same_calls
from released.tree import DATA, HERE, RELEASES, ROOT
from support.firmware import need_micropython

ADVICE = """
Released names must keep working.
- Moved or renamed? Add "old place": "new place" to lib/weighgate/moved/table.txt.
- No longer needed on a board? Keep it as an adapter beside that table, and add it there.
- An argument keeps its name and place, and a new one needs a default.
Never edit the lists in host_tests/released/data.
"""


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_takes_the_same_calls(release):
    if broken := tree.python(ROOT, HERE / "public_names.py", DATA / release / "names.txt"):
        pytest.fail(broken + ADVICE, pytrace=False)


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_name_of_the_library_imports_on_micropython(release):
    need_micropython()
    never_did = (DATA / release / "not_on_micropython.txt").read_text().split()
    failed = tree.micropython(ROOT, HERE / "import_names.py", DATA / release / "names.txt")
    if broken := [line for line in failed.splitlines() if line.split()[0] not in never_did]:
        pytest.fail("\n".join(broken) + ADVICE, pytrace=False)


def test_the_check_on_micropython_notices_what_is_gone(tmp_path):
    need_micropython()
    listed = ["weighgate.lost", "weighgate.lost:x", "weighgate.site", "weighgate.site:Site.lost"]
    (tmp_path / "names.txt").write_text("\n".join(listed))
    failed = tree.micropython(ROOT, HERE / "import_names.py", tmp_path / "names.txt")
    assert [line.split()[0] for line in failed.splitlines()] == [listed[0], listed[3]]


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
