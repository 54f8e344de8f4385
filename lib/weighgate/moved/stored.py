"""What took stored state up before there was one ledger."""

from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

DOUBTS_FILE = "doubts.json"
TARES_FILE = "tares.json"


def write(store: "Any", site: "Any", behind: bool) -> bool:
    unsure = [0] + [scale.id for scale in site.scales if scale.held_tare] if behind else []
    return load("weighgate.state.tares").write(store, site, unsure)


def restore(store: "Any", site: "Any") -> bool:
    load("weighgate.state.start").take_tares(store, site)
    return bool((load("weighgate.state.ledger").read(store, "plc")[0] or {}).get("unsure"))


def restore_doubts(self: "Any") -> None:
    if self._store:
        load("weighgate.state.restoring").take_doubts(self._site, self._store)
        load("weighgate.state.restoring").take_losses(self._site, self._store)


def restore_platform(store: "Any", platform: "Any", files_in_use: "Any") -> None:
    class Alone:
        scales, pump = [platform], platform.modules[0].port.pump

    platform.store = store
    load("weighgate.features.platforms.calibration.restoring").restore_all(Alone, store)
