"""CPython asks a finder about each import."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from types import ModuleType

from weighgate.moved.moves import Moves


def install(moves: Moves) -> None:
    # First in line, or a folder that holds only a cache would pass for a package.
    sys.meta_path.insert(0, _Finder(moves))


class _Finder:
    def __init__(self, moves: Moves) -> None:
        self._moves = moves

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        moves = self._moves
        if "." not in name or name.partition(".")[0] not in moves.tops:
            return None
        if moves.has_moved(name):
            return ModuleSpec(name, _OldPlace(name, "", moves), is_package=moves.is_package(name))
        if moves.needs_mending(name) and (file := moves.file_of(name)):
            return spec_from_file_location(name, file, loader=_Mending(name, file, moves))
        return None


class _Mending(SourceFileLoader):
    def __init__(self, name: str, path: str, moves: Moves) -> None:
        super().__init__(name, path)
        self.moves = moves

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        self.moves.mend(module)


class _OldPlace(_Mending):
    def exec_module(self, module: ModuleType) -> None:
        moves, name = self.moves, self.name
        home, lost, is_package = moves.home(name), moves.lost_names(name), moves.is_package(name)
        if home and not lost and not is_package:
            sys.modules[name] = import_module(home)
            return
        moves.mend(module)
        if home and not is_package:
            module.__class__ = _passing_changes_to(import_module(home))


def _passing_changes_to(home: ModuleType) -> type[ModuleType]:
    """So that a program that patches a module by its old name still reaches the code."""

    class StandIn(ModuleType):
        def __setattr__(self, name: str, value: object) -> None:
            setattr(home, name, value)

        def __delattr__(self, name: str) -> None:
            delattr(home, name)

    return StandIn
