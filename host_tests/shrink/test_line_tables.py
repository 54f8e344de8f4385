"""Code with cut tables of lines runs as before, and a traceback still leads to each function."""

import re

import pytest

from support.firmware import run_micropython
from weighgate_tools import board_build
from weighgate_tools.shrink.line_tables import first_lines_only

MANY = ", ".join(f"a{number}=1" for number in range(40))
SOURCE = (
    f"""
CONSTANTS = (None, True, b"bytes", ("text", 2.5, 10**20))

def outer(first, *rest, key=3, **more):
    shared, other, third = first, key, 0
    def inner({MANY}):
        total = shared + other + a39
        total += 1
        return total // third
    return inner()
"""
    + "\n" * 5000
    + """
class Far:
    def call(self):
        assert CONSTANTS[3][2] == 10**20
        return outer(1)
"""
)
SCRIPT = """
import sys, cut
try:
    cut.Far().call()
except ZeroDivisionError as error:
    sys.print_exception(error)
"""


def test_a_traceback_names_each_functions_first_statement(tmp_path):
    (tmp_path / "cut.mpy").write_bytes(board_build.compile_module("cut.py", SOURCE, None))
    printed = run_micropython(tmp_path, SCRIPT, tmp_path)
    found = re.findall(r'"cut", line (\d+), in (\w+)', printed)
    assert [(name, SOURCE.splitlines()[int(line) - 1].strip()) for line, name in found] == [
        ("call", "assert CONSTANTS[3][2] == 10**20"),
        ("outer", "shared, other, third = first, key, 0"),
        ("inner", "total = shared + other + a39"),
    ]


def test_another_format_is_refused():
    with pytest.raises(ValueError, match="version 7"):
        first_lines_only(b"M\x07\x00\x1f")
