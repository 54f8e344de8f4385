"""Gives each platform what it has stored, and starts its diagnostics. Dropped after start-up."""

import os

from weighgate.compat import MICROPYTHON
from weighgate.drivers.state import FAULT
from weighgate.platforms import watch
from weighgate.platforms.apply import apply, check
from weighgate.platforms.stored import FILE, VERSION, source
from weighgate.scales.sums import Sum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.platforms.scale import Platform
    from weighgate.platforms.shapes import Needs
    from weighgate.storage import Store

_UNUSABLE = "its stored calibration cannot be used, as %s: calibrate it"


def start(gateway: "Needs") -> None:
    platforms: list[Any] = [scale for scale in gateway.site.scales if scale.capacity]
    for platform in platforms:
        restore(gateway.store, platform, [FILE % each.id for each in platforms])
        gateway.spawn("platform", watch.run, gateway.site, platform)
    if MICROPYTHON:  # what has done its work, or is a plain sum's alone, gives its heap back
        spent: Any = Sum
        spent.__init__ = None
        if len(platforms) == sum(bool(scale.members) for scale in gateway.site.scales):
            spent.follow = spent.settle = spent._add_afresh = None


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
