"""The stored side of a start: which configuration runs, and what the scales had stored."""

from weighgate.ondemand import load
from weighgate.state import copies, ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.storage import Store
    from weighgate_fw.gateway import Gateway

ADOPTING = "weighgate.state.adopting"
GAVE_WAY = "the saved configuration could not start, so the one before is back:"
_EARLIER = ("tares.json", "doubts.json", "calibrations.json")


def is_adopted(store: "Store", config_path: str) -> bool:
    return copies.are_equal(config_path, copies.path_of(store, ledger.read_head(store)["copy"]))


def take_up(gateway: "Gateway") -> None:
    """Before the first sample. With no scales in use, what is stored stays for better days."""
    store = gateway.store
    names = ledger.file_names(store)
    earlier = [name for name in names if name in _EARLIER or name.startswith("platform-")]
    is_stored = [key for key, _ in ledger.lines(store) if key[0] != "head"]
    if is_stored or earlier or store.problem:
        load("weighgate.state.start").take_up(gateway, earlier)
    if store.problem:
        return
    in_use = "config-%d.json" % ledger.read_head(store)["copy"]
    spent = [name for name in names if name.startswith("config-") and name != in_use]
    if "restore.parts" in names and ("restore", 0) not in is_stored:
        spent.append("restore.parts")  # of a restore that never began
    gateway.spent_files = (
        [name for name in (copies.BEFORE, copies.SAVED) if name in names] + spent + earlier
    )


def resume_restore(gateway: "Gateway") -> None:
    if not gateway.store.problem and ledger.read(gateway.store, "restore")[0]:
        load("weighgate.commissioning.site_restore.job").Job(gateway)


def resume_calibrations(gateway: "Gateway") -> None:
    if not gateway.store.problem and [
        it for it, _ in ledger.lines(gateway.store) if it[0] == "undo"
    ]:
        load("weighgate.commissioning.calibration.undo").resume(gateway)
