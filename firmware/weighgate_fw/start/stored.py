"""The stored side of a start: which configuration runs, and what the scales had stored."""

from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.scales.doubt import Doubts
from weighgate.state import copies, ledger, restoring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.storage import Store
    from weighgate_fw.gateway import Gateway

ADOPTING = "weighgate.state.adopting"
GAVE_WAY = "the saved configuration could not start, so the one before is back:"
_NOT_STORED = "its configuration has changed, and that could not be stored: make room, and restart"
_EARLIER = ("tares.json", "doubts.json", "calibrations.json")


def is_adopted(store: "Store", config_path: str) -> bool:
    return copies.are_equal(config_path, copies.path_of(store, ledger.read_head(store)["copy"]))


def take_up(gateway: "Gateway") -> None:
    """Before the first sample. With no scales in use, what is stored stays for better days."""
    site, store = gateway.site, gateway.store
    names = ledger.file_names(store)
    earlier = [name for name in names if name in _EARLIER or name.startswith("platform-")]
    if store.problem:
        is_stored = [key for key, _ in ledger.lines(store) if key[1] or key == ledger.LOST]
        if is_stored or earlier:
            _doubt_all(gateway, _NOT_STORED)
        if site.plc_commands:
            site.plc_commands.recall({"unsure": True})
        return
    try:
        if earlier:
            load("weighgate.state.earlier").take_in(site, store, earlier)
    except Refusal as error:
        gateway.errors.note(ledger.FILE, error.message)
        store.problem = _NOT_STORED
        return take_up(gateway)
    restoring.take_doubts(site, store)
    gateway.tares.restore()
    if restoring.take_losses(site, store):
        gateway.errors.note(ledger.FILE, "it was damaged, so every scale is in doubt")
        if site.plc_commands:
            site.plc_commands.recall({"unsure": True})
        doubts: Any = [("doubt", scale, scale.doubt) for scale in site.scales]
        doubts += [("lost", None, None), ("plc", None, {"unsure": True})]
        gateway.attempt(ledger.FILE, lambda: ledger.write(store, doubts))
    config: Any = gateway.config
    for section, keys in (ledger.read(store, "unbound")[0] or {}).items():
        for entry in config.get(section, ()):
            if (entry.get("id") or entry["input"]) in keys:
                entry["unbound"] = True
    in_use = "config-%d.json" % ledger.read_head(store)["copy"]
    spent = [name for name in names if name.startswith("config-") and name != in_use]
    gateway.spent_files = (
        [name for name in (copies.BEFORE, copies.SAVED) if name in names] + spent + earlier
    )


def resume_calibrations(gateway: "Gateway") -> None:
    if not gateway.store.problem and [
        it for it, _ in ledger.lines(gateway.store) if it[0] == "undo"
    ]:
        load("weighgate.commissioning.calibration.undo").resume(gateway)


def _doubt_all(gateway: "Gateway", reason: str) -> None:
    for scale in gateway.site.scales:
        Doubts(gateway.site, None).add(scale, reason)
