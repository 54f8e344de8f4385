"""Code that is in the heap only while it runs."""

import sys

from weighgate.ondemand import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_STATE = "weighgate.state"
_STORING = (_STATE, "weighgate.scales.doubt")  # nothing is awaited inside these parts
_users: "list[str]" = []


class Part:
    """`with Part("scan.request") as request:` loads that file of this folder for the block.

    With `model`, the file is in that family's folder. It is emptied afterwards, so nothing else may
    import it or keep what it defines. A module that others do import is given by its full name, and
    is only let go.
    """

    def __init__(self, name: str, model: "str | None" = None) -> None:
        self._is_shared = name.startswith("weighgate")
        folder = "families." + model if model else "commissioning"
        self._name = name if self._is_shared else "weighgate.%s.%s" % (folder, name)

    def __enter__(self) -> "Any":
        self._owns_state = any(map(self._name.startswith, _STORING)) and not _has_state()
        module = load(self._name)
        _users.append(self._name)
        return module

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        _users.remove(self._name)
        if self._name not in _users:
            unload(lambda name: name == self._name, not self._is_shared)
        if _has_state():  # the part has stored something: that code is large too
            unload(_is_state, self._owns_state)


def _is_state(name: str) -> bool:
    return name.startswith(_STATE)


def _has_state() -> bool:
    return any(map(_is_state, sys.modules))
