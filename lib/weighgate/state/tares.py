"""The ledger's tares, and what a PLC has last asked."""

from weighgate.state import ledger
from weighgate.storage import Store

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from weighgate.scales.scale import Scale
    from weighgate.scales.tare_store import SavedSite
    from weighgate.state.ledger import Change


def entry(scale: "Scale") -> "Change":
    """A module's own tare too, to notice that it has lost it."""
    counts = scale.tare if scale.module else scale.held_tare
    value = [counts, scale.decimals(), scale.unit(), not scale.held_tare]
    return "tare", scale, value if counts else None


def write(store: Store, site: "SavedSite", unsure: "Sequence[int]") -> bool:
    """`unsure` has the ids of those whose next changes may go unsaved; 0 stands for the PLC."""
    with site.pump:
        site.scales.tares_changed = False
        changes = list(_changes(site, unsure))
    try:
        if store.problem and site.plc_commands:  # or its refused command would run after a restart
            ledger.write(Store(store.path("").rstrip("/")), changes[-1:])
        return ledger.write(store, changes, ("tare",))
    except BaseException:
        site.scales.tares_changed = True
        raise


def mark_again(store: Store, scale: "Scale") -> None:
    """A calibration or a check may have replaced the mark. If not, this writes nothing."""
    ledger.write(store, [("tare", scale, "unsure")])


def _changes(site: "SavedSite", unsure: "Sequence[int]") -> "Iterator[Change]":
    for scale in site.scales:
        if scale.id in unsure:
            yield "tare", scale, "unsure"
        elif scale.tare or scale.held_tare:
            yield entry(scale)
        if scale.doubt:  # one that came on the wire's time, or that could not be saved
            yield "doubt", scale, scale.doubt
    plc = site.plc_commands
    if plc:  # else it is kept for when writes are allowed again
        yield "plc", None, plc.memory() | {"unsure": 0 in unsure}
