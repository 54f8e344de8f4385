"""Gives a platform what it has stored."""

import os

from weighgate.drivers.state import FAULT
from weighgate.features.platforms.calibration.apply import apply, check
from weighgate.features.platforms.calibration.stored import FILE, VERSION, source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.platforms.scale import Platform
    from weighgate.storage import Store

_UNUSABLE = "its stored calibration cannot be used, as %s: calibrate it"


def restore(store: "Store", platform: "Platform", files_in_use: "list[str]") -> None:
    """A file that cannot be used stays as it is, and leaves the platform in doubt."""
    platform.store = store
    try:
        try:
            saved = store.read_json(FILE % platform.id)
        except ValueError:
            raise ValueError("it is damaged")
        if saved is None:
            saved = _adopt(store, platform, files_in_use)
        if saved is not None:
            check(platform, saved["now"] if saved["version"] == VERSION else saved)
            apply(platform, saved["now"])
    except (ValueError, KeyError, TypeError, OSError) as error:
        why = error if isinstance(error, ValueError) else "it is damaged"
        platform.doubt = platform.doubt or _UNUSABLE % why
        platform.invalidate(FAULT)


def _adopt(store: "Store", platform: "Platform", files_in_use: "list[str]") -> "Any":
    """A platform that was given another id must not weigh uncalibrated."""
    sources = [source(member) for member in platform.members]
    for name in os.listdir(store.path("")):
        if name.startswith("platform-") and name.endswith(".json") and name not in files_in_use:
            try:
                saved = store.read_json(name)
                ours = any(cell["source"] in sources for cell in saved["now"]["cells"])
            except (ValueError, KeyError, TypeError):
                continue
            if ours:
                os.rename(store.path(name), store.path(FILE % platform.id))
                return saved
