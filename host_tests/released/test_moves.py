"""Old import paths lead to today's code, on both interpreters, and cost a board nothing."""

import ast

import pytest

from released import tree
from support.firmware import need_micropython
from weighgate.moved import MOVED, Moves, table
from weighgate_tools import board_build, profiles

TOY_TABLE = {
    "house.porch": "house.lobby",
    "house.lobby": "house.hall",
    "house.porch:light": "house.attic:lamp",
    "house.hall:trunk": "house.attic:box",
    "house.hall:Door.shut": "house.adapter:shut",
    "house.hall:Door.is_ajar": "house.adapter:is_ajar",
    "house.hall:Door.swing": "house.hall:Door.open",
    "house.porch:Gate": "house.hall:Door",
    "house.shed:box": "house.attic:box",
    "house.annex": "house.wing",
    "house.wing": "house.rooms",
    "house.wing.study": "house.attic",
    "house.barn.loft": "house.attic",
    "house.rooms:KEYS": "house.attic:box",
    "house.rooms.pantry": "house.attic",
    "house.cellar": "house.cellar.vault",
    "house.loop": "house.ring",
    "house.ring": "house.loop",
}
TOY_FILES = {
    "__init__.py": "from weighgate import moved\n"
    f"moved.install(moved.Moves({TOY_TABLE}), *(['house'] if isinstance(__path__, str) else []))",
    "hall.py": "coat = []\nlight = 0\nclass Door:\n def open(self): return 'open'",
    "attic.py": "lamp = []\nbox = []",
    "adapter.py": "def shut(door): return 'not ' + door.open()\nis_ajar = property(lambda door: 1)",
    "rooms/__init__.py": "FLOORS = 2",
    "rooms/bath.py": "tub = []",
    "rooms/study.py": "desk = []",
    "cellar/__init__.py": "",
    "cellar/vault.py": "wine = []",
    "barn/__pycache__/left-by-git": "",
    "wing/__pycache__/left-by-git": "",
}
# Each is a whole program: its first import, and what then holds.
TOY_PROGRAMS = {
    "a chain": ("from house.porch import coat", "coat is house.hall.coat"),
    "a name before its module": ("from house.porch import light", "light is house.attic.lamp"),
    "a name that moved later": ("from house.porch import trunk", "trunk is house.attic.box"),
    "the rest stays": ("from house.hall import trunk, light", "trunk is house.attic.box"),
    "only names are left": ("import house.shed as shed", "shed.box is house.attic.box"),
    "a package's modules": ("import house.annex.bath as b", "b.tub is house.rooms.bath.tub"),
    "a package's names": ("from house.annex import FLOORS, KEYS", "KEYS is house.attic.box"),
    "a module before its package": ("from house.annex import study", "study.box == []"),
    "a package with no folder": ("from house.barn import loft", "loft.box is house.attic.box"),
    "a package that lost some": ("from house.rooms import bath, pantry", "bath.tub == pantry.box"),
    "a module became a package": ("from house.cellar import wine", "wine == []"),
    "a star": ("from house.porch import *", "Door is house.hall.Door"),
    "a star of a real one": ("from house.hall import *", "coat is house.hall.coat"),
    "members put back": (
        "from house.porch import Gate",
        "(Gate().shut(), Gate().swing(), Gate().is_ajar) == ('not open', 'open', 1)",
    ),
    "a variable": ("import house.porch as p, house.hall as h; h.coat = 5", "p.coat == 5"),
    "no other names": ("import house.shed as shed", "not hasattr(shed, 'lamp')"),
}


@pytest.fixture(params=["CPython", "MicroPython"])
def run(request):
    if request.param == "MicroPython":
        need_micropython()
    interpreter = tree.python if request.param == "CPython" else tree.micropython
    return lambda program: interpreter(tree.ROOT, "-c", program).strip()


@pytest.fixture
def run_with_toy(run, tmp_path):
    for name, text in TOY_FILES.items():
        (tmp_path / "house" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "house" / name).write_text(text)
    return lambda program: run(f"import sys; sys.path.append({str(tmp_path)!r})\n{program}")


@pytest.mark.parametrize("case", TOY_PROGRAMS)
def test_imports_follow_the_table(run_with_toy, case):
    first, holds = TOY_PROGRAMS[case]
    assert run_with_toy(f"{first}\nimport house\nprint({holds})") == "True"


@pytest.mark.parametrize("module", ["house.moat", "house.annex.moat", "house.loop"])
def test_what_never_was_does_not_import(run_with_toy, module):
    assert module in run_with_toy(f"try: import {module}\nexcept ImportError as e: print(e)")


@pytest.mark.parametrize(
    "program",
    [
        "import weighgate.service.link; print(callable(weighgate.service.link.open_link))",
        "from weighgate.drivers import gm7701; print(gm7701.TITLE == 'GM7701')",
        "from weighgate.drivers.gm7701 import Gm7701Sp1; print(isinstance(Gm7701Sp1, type))",
        "import weighgate.drivers; print('tr010' in weighgate.drivers.MODELS)",
    ],
)
def test_a_programs_first_import_may_be_an_old_one(run, program):
    assert run(program) == "True"


@pytest.mark.parametrize("run", ["CPython"], indirect=True)
def test_on_cpython_a_change_to_an_old_module_reaches_the_new_one(run_with_toy):
    program = """
import house.porch, house.barn.loft, unittest.mock
with unittest.mock.patch("house.porch.coat", 1):
    print(house.hall.coat)
print(house.hall.coat, house.barn.loft is house.attic)
"""
    assert run_with_toy(program) == "1\n[] True"


@pytest.mark.parametrize("text", ["a.b", "a.b a.c a.d", "a.b a.c\na.b a.d"])
def test_a_line_that_is_not_clear_is_refused(tmp_path, text):
    (tmp_path / "table.txt").write_text(text)
    with pytest.raises(ValueError, match="a.b"):
        table.read(str(tmp_path / "table.txt"))


def test_a_member_is_put_back_where_its_class_is_today():
    for place in MOVED:
        module, _, names = place.partition(":")
        assert "." not in names or Moves(MOVED).file_of(module), f"{place}: {module} has moved"


@pytest.mark.parametrize("board", ["pico-2ch-rs485", "m5-stamplc"])
def test_no_board_pays_for_the_moves(board):
    modules = board_build.board_sources(profiles.load(board))
    assert "weighgate/__init__.py" in modules
    for path, source in modules.items():
        assert not path.startswith("weighgate/moved/")
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import | ast.ImportFrom):
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for name in (start + each.name for each in node.names):
                    assert not name.startswith(("weighgate.moved", "weighgate_moved")), path


def test_the_built_firmware_has_no_trace_of_them():
    shrunk = board_build.shrink(board_build.board_sources(profiles.load("pico-2ch-rs485")))
    traces = ("weighgate.moved", "weighgate/moved", "import moved", "weighgate.service")
    assert not [path for path in shrunk if any(it in path + shrunk[path] for it in traces)]
    assert not shrunk["weighgate_fw/__init__.py"].strip()
