"""Reads data/platform-ID.json, in which earlier releases kept a platform's calibration."""

from weighgate.features.platforms.calibration.apply import check
from weighgate.features.platforms.calibration.stored import KIND, VERSION, for_ledger, source
from weighgate.features.platforms.scale import Platform
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.scales.table import ScaleSite
    from weighgate.state.ledger import Change
    from weighgate.storage import Store

FILE = "platform-%d.json"


def read(site: "ScaleSite", store: "Store", names: "list[str]") -> "list[Change]":
    """Those releases could leave a file under another platform's id, so its cells decide."""
    files = {name: _document(store, name) for name in names if name.startswith("platform-")}
    changes: list[Change] = []
    for platform in [each for each in site.scales if isinstance(each, Platform)]:
        own, sources = FILE % platform.id, [source(member) for member in platform.members]
        ours = [name for name in files if _reads_any(files[name], sources)]
        if ours or own in files:
            saved = files[own if own in ours or not ours else ours[0]]
            changes.append((KIND, platform, _both(platform, saved)))
    return changes


def _document(store: "Store", name: str) -> "Any":
    try:
        return store.read_json(name)
    except ValueError:
        return None


def _reads_any(saved: "Any", sources: "list[str]") -> bool:
    try:
        return any(cell["source"] in sources for cell in saved["now"]["cells"])
    except (KeyError, TypeError):
        return False


def _both(platform: Platform, saved: "Any") -> "Any":
    """One that cannot be used is stored as that, and leaves the platform in doubt."""
    both = []
    for key in ("now", "before"):
        try:
            check(platform, saved[key] if saved["version"] == VERSION else saved)
            both.append(for_ledger(platform, saved[key]))
        except (ValueError, KeyError, TypeError):
            both.append(None)
    return both


dropped_after_start(__name__)
