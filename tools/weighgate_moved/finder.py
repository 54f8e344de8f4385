"""Makes CPython's `import` follow a table of moves."""

from collections.abc import Mapping

from weighgate.moved import on_cpython
from weighgate.moved.moves import Moves


def install(moves: Mapping[str, str]) -> None:
    on_cpython.install(Moves(moves))
