"""Small programs do the same after shrinking, and lose what they should."""

import re
import subprocess
import sys
from textwrap import dedent

import pytest

from weighgate_tools import board_build, profiles
from weighgate_tools.shrink import origins, shrink, traceback_names
from weighgate_tools.shrink.merge import GROUPS

PROGRAM = {
    "compat.py": "def const(value):\n    return value\n",
    "limits.py": """
        from app.compat import const
        LOWEST = const(-2)
        HIGHEST = const(LOWEST * -4)
        HUGE = 1 << 40
        UNUSED_TEXT = "nobody reads this"
        _SPARE = [1]
        def spare_value():
            return _SPARE
    """,
    "shapes.py": '''
        """A docstring."""
        from app.limits import LOWEST
        TYPE_CHECKING = False
        if TYPE_CHECKING:
            from nowhere import Thing
        _SPARE = [2]
        _factor = 3
        class Base:
            _factor = _factor + 1
            def __init__(self, first_side: "Thing"):
                self._first = first_side
                self.before_handlers = "found"
            def by_text(self):
                return getattr(self, "before" + "_handlers"), getattr(self, "named_value")
        class Box(Base):
            named_value = 5
            def __init__(self, first_side, second_side=LOWEST**2):
                super().__init__(first_side)
                self._second = second_side
            def box_area(self, *, extra_side=0):
                inner = lambda first_side: first_side * self._second
                return inner(self._first + extra_side) * self._factor, _SPARE
            def fail_now(self):
                raise ValueError
    ''',
    "main.py": """
        import traceback
        from app.limits import HIGHEST, HUGE, spare_value
        from app.shapes import Box
        box = Box(HIGHEST)
        box.added_later = 7
        print(box.box_area(extra_side=1), box.by_text(), box.added_later, HUGE, spare_value())
        try:
            box.fail_now()
        except ValueError as error:
            print(traceback.extract_tb(error.__traceback__)[-1].lineno)
    """,
}
PROGRAM = {f"app/{name}": dedent(text).lstrip() for name, text in PROGRAM.items()}


@pytest.fixture(autouse=True)
def joined(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setitem(GROUPS, "app.main", ["app.limits", "app.shapes"])


def run(modules, folder):
    (folder / "app").mkdir(parents=True)
    for path, source in modules.items():
        (folder / path).write_text(source)
    return subprocess.check_output([sys.executable, "-m", "app.main"], cwd=folder, text=True)


def test_the_program_does_the_same_and_its_traceback_leads_to_the_source(tmp_path):
    result, line = run(PROGRAM, tmp_path / "whole").splitlines()
    shrunk_result, shrunk_line = run(shrink(PROGRAM), tmp_path / "shrunk").splitlines()
    assert shrunk_result == result == "(144, [2]) ('found', 5) 7 1099511627776 [1]"
    assert origins(PROGRAM, "main.py", int(shrunk_line)) == [("app/shapes.py", int(line))]


def test_a_traceback_names_a_module_by_as_few_words_as_tell_it_from_the_others():
    names = {"a/x/link.py": "x.link", "a/y/link.py": "y.link", "a/y/__init__.py": "y"}
    assert traceback_names(names) == names
    assert traceback_names(["link.py", "a/link.py"]) == {"link.py": "link", "a/link.py": "a.link"}
    assert origins(PROGRAM, "main", 1) == origins(PROGRAM, "main.py", 1) != []


def test_names_constants_types_and_modules_are_gone():
    shrunk = shrink(PROGRAM)
    assert set(shrunk) == {"app/compat.py", "app/main.py"}
    for gone in "LOWEST HIGHEST nobody docstring Thing _first first_side box_area const".split():
        assert gone not in shrunk["app/main.py"]


def test_a_double_assignment_still_builds_no_tuple():
    source = "def swap(pair):\n    pair.a, pair.b = pair.b, (pair.a, 1)\n"
    assert re.search(r"\.a, \w+\.b = \w+\.b, \(", shrink({"app/other.py": source})["app/other.py"])


def test_a_joined_part_of_the_configuration_cannot_be_asked_for():
    program = {f"weighgate/config/{name}.py": "" for name in ("__init__", "section")}
    with pytest.raises(ValueError, match="weighgate.config.section is loaded by name"):
        shrink({**program, "weighgate/config/schema.py": "part('section')"})


def test_an_edit_is_not_hidden_by_the_cache():
    shrink(PROGRAM)
    edited = {**PROGRAM, "app/limits.py": PROGRAM["app/limits.py"].replace("-4", "-400")}
    assert "(800)" in shrink(edited)["app/main.py"]


@pytest.mark.parametrize(
    "addition, complaint",
    [
        ("def spare_value(): pass", "app.main.spare_value and app.limits.spare_value clash"),
        ("def range(): pass", "app.main.range and builtins clash"),
        ("__import__('app.shapes')", "app.shapes is loaded by name"),
    ],
)
def test_what_joining_would_break_stops_the_build(addition, complaint):
    with pytest.raises(ValueError, match=complaint):
        shrink({**PROGRAM, "app/main.py": addition})


def test_the_configuration_is_checked_before_the_gateways_code_is_loaded():
    built = shrink(board_build.board_sources(profiles.load("lilygo-t-can485")))
    imports = re.findall(r"^from (\S+) import", built["weighgate_fw/start/sequence.py"], re.M)
    assert "weighgate" in imports and "weighgate_fw.gateway" not in imports


def test_the_table_of_features_brings_no_name_of_a_feature():
    table = shrink(board_build.board_sources({"chip": "host"}))["weighgate/features/table.py"]
    assert "b'fillers'.decode()" in table and not re.search(r"(?<!b)'(fillers|deadband)'", table)
