"""The ledger's tares, and what a PLC has last asked."""

from weighgate import units
from weighgate.drivers.base import family
from weighgate.drivers.state import DECIMALS_SHIFT, FORM, UNIT_SHIFT
from weighgate.ondemand import load
from weighgate.scales.scale import TARE_LOST
from weighgate.state import ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from typing import Any

    from weighgate.scales.scale import Scale
    from weighgate.scales.tare_store import SavedSite
    from weighgate.state.ledger import Change
    from weighgate.storage import Store


def entry(scale: "Scale") -> "Change":
    """A module's own tare too, to notice that it has lost it."""
    counts = scale.tare if scale.module else scale.held_tare
    value = [counts, scale.decimals(), scale.unit(), not scale.held_tare]
    return "tare", scale, value if counts else None


def write(store: "Store", site: "SavedSite", unsure: "Sequence[int]") -> bool:
    """`unsure` has the ids of those whose next changes may go unsaved; 0 stands for the PLC."""
    with site.pump:
        site.scales.tares_changed = False
        changes = list(_changes(site, unsure))
    try:
        return ledger.write(store, changes, ("tare",))
    except BaseException:
        site.scales.tares_changed = True
        raise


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


def restore(store: "Store", site: "SavedSite") -> None:
    load("weighgate.state.restoring").take(site, store, "tare", hold, TARE_LOST)
    memory = ledger.read(store, "plc")[0]
    if site.plc_commands and memory:
        site.plc_commands.recall(memory)
    site.scales.tares_changed = False


def hold(scale: "Any", value: "Any") -> None:
    """The first sample is compared with the form that it has here."""
    counts, decimals, unit_name, is_own = value
    unit, now = units.code(unit_name), scale.state >> UNIT_SHIFT
    if scale.module and not family(scale.module.config["model"]).OWN_UNIT:
        unit = now  # only the name of its counts has changed
    elif scale.members and now not in (unit, units.NO_UNIT) or scale.capacity:
        if not units.same_kind(unit, now):
            raise ValueError
        decimals, unit = decimals + units.exponent(now) - units.exponent(unit), now
        wanted = scale.decimals() if scale.capacity else max(decimals, 0)
        counts, rest = divmod(
            counts * 10 ** max(wanted - decimals, 0), 10 ** max(decimals - wanted, 0)
        )
        if rest:
            raise ValueError
        decimals = wanted
    if not 0 <= decimals <= 15:
        raise ValueError
    scale.state = scale.state & ~FORM | decimals << DECIMALS_SHIFT | unit << UNIT_SHIFT
    if is_own:
        scale.tare = counts | 0
    elif not scale.hold_tare(counts | 0):
        raise ValueError
