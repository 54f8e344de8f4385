"""Follows a table of moves, on either interpreter. Nothing is imported before it is asked for."""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Mapping
    from typing import Any

_MOST_MOVES = 16  # a longer chain is a circle
_ENDINGS = (".py", "/__init__.py", ".mpy", "/__init__.mpy")


def _load(module: str) -> "Any":
    __import__(module)
    return sys.modules[module]


def is_on_disk(path: str) -> bool:
    try:
        os.stat(path)
    except OSError:
        return False
    return True


class Moves:
    def __init__(self, table: "Mapping[str, str]") -> None:
        self._table = table
        self.tops = {key.partition(".")[0] for key in table}
        self.folders: dict[str, str] = {}  # of the top packages

    def file_of(self, module: str) -> "str | None":
        """A folder that git has left behind, with only a cache in it, is no package."""
        top, *inner = module.split(".")
        if top not in self.folders:
            path = _load(top).__path__
            self.folders[top] = path if isinstance(path, str) else next(iter(path))
        stem = "/".join([self.folders[top]] + inner)
        for ending in _ENDINGS:
            if is_on_disk(stem + ending):
                return stem + ending
        return None

    def _next(self, module: str) -> "str | None":
        if module in self._table:
            return self._table[module]
        package, _, leaf = module.rpartition(".")
        moved_to = package and self._next(package)
        if not moved_to or moved_to.startswith(package + "."):  # a module became that package
            return None
        return moved_to + "." + leaf

    def _trail(self, module: str) -> "list[str]":
        """Each place that the module has had. The last is a file, or else a dead end."""
        trail = [module]
        while len(trail) < _MOST_MOVES:
            following = self._next(trail[-1])
            if not following or self.file_of(trail[-1]):
                break
            trail.append(following)
        return trail

    def _keys(self, module: str, separator: str) -> "Iterator[str]":
        """How the keys go on that begin with this module, in any place that it has had."""
        for place in self._trail(module):
            start = place + separator
            for key in self._table:
                if key.startswith(start):
                    yield key[len(start) :]

    def home(self, module: str) -> "str | None":
        """The real module that this one is today."""
        last = self._trail(module)[-1]
        return last if self.file_of(last) else None

    def lost_names(self, module: str) -> "list[str]":
        return [name for name in self._keys(module, ":") if "." not in name]

    def is_package(self, module: str) -> bool:
        file = self.file_of(self._trail(module)[-1]) or ""
        return "/__init__." in file or any(self._keys(module, "."))

    def has_moved(self, module: str) -> bool:
        """Whether it is known only by the table."""
        if not (self._next(module) or any(self._keys(module, ".")) or self.lost_names(module)):
            return False
        if self.file_of(module):
            return False
        return bool(self.home(module) or self.is_package(module) or self.lost_names(module))

    def needs_mending(self, module: str) -> bool:
        """Of a real module: whether it, or a class in it, has lost a name."""
        return module in self._table or any(self._keys(module, ":"))

    def mend(self, module: "Any") -> None:
        """For a real module that has just run, or for an empty one that stands in an old place."""
        name = module.__name__
        if name in self._table or self.lost_names(name) or self.has_moved(name):
            module.__getattr__ = lambda attribute: self._missing(name, attribute)
        for key, place in self._table.items():
            if key.startswith(name + ":") and "." in key[len(name) :]:
                owner, _, member = key.rpartition(".")
                setattr(self.fetch(owner), member, self.fetch(place))

    def fetch(self, place: str) -> "Any":
        """What is at "module", "module:name" or "module:name.member"."""
        module, _, names = place.partition(":")
        found = _load(module)
        for name in names.split(".") if names else ():
            found = getattr(found, name)
        return found

    def _missing(self, module: str, name: str) -> "Any":
        if module + ":" + name in self._table:
            return self.fetch(self._table[module + ":" + name])
        if name == "__all__":
            home = self.home(module)
            kept = list(_load(home).__dict__) if home else []
            return [each for each in kept + self.lost_names(module) if each[0] != "_"]
        if not name.startswith("__"):
            # With a __getattr__ in a package, MicroPython no longer looks for its modules.
            child = module + "." + name
            if self.file_of(child) or self.has_moved(child):
                return _load(child)
            following = self._table.get(module) if self.file_of(module) else self._next(module)
            if following and (self.file_of(following) or self.has_moved(following)):
                return getattr(_load(following), name)
        raise AttributeError(module + "." + name)
