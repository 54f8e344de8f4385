"""Reading a large site in a small heap: one part of the code at a time, and no scattering."""

import gc

from weighgate import ondemand

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PACKAGE = "weighgate.config."
_SMALL = ("limits", "parts", "problems")

has_one_user = False  # as at start-up; later, a download may run beside an upload


def part(name: str) -> "Any":
    return ondemand.load(_PACKAGE + name)


def forget(*names: str) -> None:
    """These parts, and those of each feature and family."""
    unwanted = [_PACKAGE + name for name in names]
    ondemand.unload(lambda name: name in unwanted or _is_a_folders(name), has_one_user)


def _is_a_folders(name: str) -> bool:
    return name.startswith(("weighgate.features.", "weighgate.families.")) and ".config" in name


def forget_all() -> None:
    """All but the small files whose names their users hold."""
    ondemand.unload(
        lambda name: (
            name.startswith(_PACKAGE) and name[len(_PACKAGE) :] not in _SMALL or _is_a_folders(name)
        )
    )


def pack(step: int, every: int) -> None:
    """Collect often, so that what is kept fills the holes at the heap's low end.

    Left alone, it would lie scattered among its garbage over all the free heap, and MicroPython
    never moves an object: with 50 KB free, there would be no room for one of 1 KB.
    """
    if ondemand.may_drop and step % every == 0:
        gc.collect()
