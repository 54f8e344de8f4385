"""Imports from a mounted bundle, on unix MicroPython, while its look-ups fail or are cut into."""

import pytest

from weighgate_tools import board_build

MODULES = {
    "box/__init__.py": "NAME = 'box'",
    "box/lid.py": "NAME = 'lid'",
    "other.py": "NAME = 'other'",
}

# `trouble` happens at one step: the first, the second, and so on. A step opens the bundle's file,
# or reads an entry of its index.
GUEST = """
def try_import(bundle_name, troubled_step, trouble):
    power_up()
    import struct
    bundle = __import__(bundle_name)
    bundle.mount()
    bundle.INDEX = b""  # as once the firmware runs
    steps = [0]

    def as_step(function):
        def step(*arguments):
            steps[0] += 1
            if steps[0] == troubled_step:
                exec(trouble)
            return function(*arguments)
        return step

    class Struct:
        pack, unpack = struct.pack, as_step(struct.unpack)

    bundle._open_at, bundle.struct = as_step(bundle._open_at), Struct
    outcomes = []
    for _ in range(2):
        try:
            import box.lid
            outcomes.append(box.NAME + " " + box.lid.NAME)
        except Exception as error:
            outcomes.append(type(error).__name__)
    return outcomes
"""
STEPS = range(1, 13)  # three look-ups, and two modules to read


@pytest.fixture
def try_import(board):
    bundle = board_build.pack(board_build.compile_all(MODULES, None))
    board.stop().put(f"/{bundle.name}.mpy", bundle.content)
    board.call("exec", GUEST)
    return lambda *arguments: board.call("try_import", bundle.name, *arguments)


@pytest.mark.parametrize("error", ["MemoryError", "RuntimeError"])  # the heap, and the stack
def test_a_failed_look_up_is_not_taken_for_a_missing_module(try_import, error):
    for step in STEPS:
        assert try_import(step, f"raise {error}") == [error, "box lid"], step


def test_another_import_may_cut_in(try_import):
    for step in STEPS:
        assert try_import(step, "import other") == ["box lid", "box lid"], step


def test_a_module_that_is_missing_says_so(try_import):
    assert try_import(1, "import absent") == ["ImportError", "box lid"]


BY_ALIAS = """
def load_by_alias(bundle_name, name, troubled_step, trouble):
    try_import(bundle_name, 0, "")
    bundle = sys.modules[bundle_name]
    del sys.modules["box"], sys.modules["box.lid"]
    opening, steps = bundle._open_at, [0]

    def load(name):
        return __import__(bundle.alias(name), None, None, ("",))

    def open_at(end):
        steps[0] += 1
        if steps[0] == troubled_step:
            exec(trouble, {"load": load})
        return opening(end)

    bundle._open_at = open_at
    module = load(name)
    is_known = sys.modules[name] is module and "m" not in sys.modules
    from box import lid
    return [module.__name__, module.NAME, module.__file__, is_known, lid is sys.modules["box.lid"]]
"""


@pytest.fixture
def load_by_alias(board):
    outer = {"box/outer.py": "from box import lid\nNAME = __name__ + ' and ' + lid.NAME"}
    bundle = board_build.pack(board_build.compile_all(MODULES | outer, None))
    board.stop().put(f"/{bundle.name}.mpy", bundle.content)
    board.call("exec", GUEST + BY_ALIAS)
    return lambda *arguments: board.call("load_by_alias", bundle.name, *arguments)


@pytest.mark.parametrize(
    "name, its_word, file",
    [
        ("box.lid", "lid", "/app/m.mpy"),
        ("box.outer", "box.outer and lid", "/app/m.mpy"),
        ("box", "box", "/app/box/__init__.mpy"),
    ],
)
def test_by_its_alias_a_module_has_its_own_name_but_no_path(load_by_alias, name, its_word, file):
    assert load_by_alias(name, 0, "") == [name, its_word, file, True, True]


def test_another_import_by_alias_may_cut_in(load_by_alias):
    for step in range(1, 4):
        found = load_by_alias("box.lid", step, "assert load('other').NAME == 'other'")
        assert found == ["box.lid", "lid", "/app/m.mpy", True, True], step
