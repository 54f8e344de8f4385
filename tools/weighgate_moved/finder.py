"""Makes `import` follow a table of moves. Nothing is imported before it is asked for."""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType


def install(moves: Mapping[str, str]) -> None:
    # First in line, or a moved package's modules would be loaded again under their old names.
    sys.meta_path.insert(0, _Finder(moves))


class _Finder:
    def __init__(self, moves: Mapping[str, str]) -> None:
        self._modules = {old: new for old, new in moves.items() if ":" not in old}
        self._names: dict[str, dict[str, str]] = {}  # by the module that now lacks them
        for old, new in moves.items():
            module, _, name = old.partition(":")
            if name:
                self._names.setdefault(self._new_place(module), {})[name] = new

    def _new_place(self, module: str) -> str:
        if module in self._modules:
            return self._modules[module]
        package, dot, leaf = module.rpartition(".")
        return self._new_place(package) + dot + leaf if package else module

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if (new_name := self._new_place(name)) != name:
            return ModuleSpec(name, _Alias(name, new_name))
        if name not in self._names:
            return None
        # A module that has lost all its names has no file either, and is made from nothing.
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Forwarding(name, spec.origin or "", self._names[name])
        return spec


class _Alias(SourceFileLoader):
    def __init__(self, name: str, new_name: str) -> None:
        super().__init__(name, "")
        self._new_name = new_name

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[self.name] = import_module(self._new_name)


class _Forwarding(SourceFileLoader):
    def __init__(self, name: str, path: str, places: Mapping[str, str]) -> None:
        super().__init__(name, path)
        self._places = places

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = self._fetch
        if self.path:
            super().exec_module(module)

    def _fetch(self, name: str) -> object:
        if name not in self._places:
            raise AttributeError(f"module {self.name!r} has no attribute {name!r}")
        return resolve_name(self._places[name])
