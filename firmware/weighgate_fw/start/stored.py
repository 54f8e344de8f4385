"""The stored side of a start: which configuration runs, and what the scales had stored."""

from weighgate.ondemand import load, unload
from weighgate.storage import discard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import Config
    from weighgate.storage import Store
    from weighgate_fw.gateway import Gateway

ADOPTING = "weighgate.state.adopting"
PAUSING = "weighgate_fw.start.pausing"
GAVE_WAY = "the saved configuration could not start, so the one before is back:"
_LEDGER = "weighgate.state.ledger"
_EARLIER = ("tares.json", "doubts.json", "calibrations.json")


def copies() -> "Any":
    return load("weighgate.state.copies")


def let_go() -> None:
    """Between its uses: a plain ESP32 has no room for this code beside the rest of a start."""
    unload(lambda name: name.startswith("weighgate.state") or name.endswith("scales.doubt"))


def was_saved(store: "Store") -> bool:
    return copies().exists(store.path(copies().SAVED))


def give_way(store: "Store", config_path: str) -> bool:
    has_given_way = was_saved(store) and load(ADOPTING).give_way(store, config_path)
    unload(lambda name: name.startswith("weighgate.config"))
    let_go()
    return has_given_way


def is_adopted(store: "Store", config_path: str) -> bool:
    number = load(_LEDGER).read_head(store)["copy"]
    return copies().are_equal(config_path, copies().path_of(store, number))


def take_up(gateway: "Gateway") -> None:
    """Before the first sample. With no scales in use, what is stored stays for better days."""
    store, ledger = gateway.store, load(_LEDGER)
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
        [name for name in (copies().BEFORE, copies().SAVED) if name in names] + spent + earlier
    )


def take_up_set_up_mode(store: "Store", config: "Config") -> "dict[str, str] | None":
    """What is paused, if this start is in that mode. Its note is used up, so the next is not.

    Nor is one with a configuration just saved, which must show that it can start whole.
    """
    note = store.path("set-up-mode.json")
    if copies().exists(note) and discard(note) and not was_saved(store):
        return load(PAUSING).choose(config)
    return None


def resume_jobs(gateway: "Gateway") -> None:
    store = gateway.store
    kinds = [] if store.problem else [key[0] for key, _ in load(_LEDGER).lines(store)]
    if "undo" in kinds:
        undo = "weighgate.commissioning.calibration.undo"
        gateway.attempt("calibration", lambda: load(undo).resume(gateway))
    if "restore" in kinds and load(_LEDGER).read(store, "restore")[0]:
        load("weighgate.commissioning.site_restore.job").Job(gateway)
