"""Takes up what the core has stored: doubts, tares, and the PLC's last requests."""

from weighgate import units
from weighgate.drivers.base import family
from weighgate.drivers.state import DECIMALS_SHIFT, FORM, UNIT_SHIFT
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.scales.doubt import Doubts
from weighgate.scales.scale import TARE_LOST
from weighgate.state import ledger, restoring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.needs import Maintaining
    from weighgate.scales.tare_store import SavedSite
    from weighgate.storage import Store

_NOT_STORED = "its configuration has changed, and that could not be stored: make room, and restart"


def take_up(gateway: "Maintaining", earlier: "list[str]") -> None:
    """`earlier` has the names of an earlier release's files."""
    site, store = gateway.site, gateway.store
    if store.problem:
        is_stored = [key for key, _ in ledger.lines(store) if key[1] or key == ledger.LOST]
        if is_stored or earlier or "restore.parts" in ledger.file_names(store):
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
        return take_up(gateway, earlier)
    restoring.take_doubts(site, store)
    gateway.tares.restore()
    unbound = ledger.read(store, "unbound")[0]
    if restoring.take_losses(site, store):
        gateway.errors.note(ledger.FILE, "it was damaged, so every scale is in doubt")
        if site.plc_commands:
            site.plc_commands.recall({"unsure": True})
        doubts: Any = [("doubt", scale, scale.doubt) for scale in site.scales]
        doubts += [("lost", None, None), ("plc", None, {"unsure": True})]
        unbound = unbound_after_loss(store, gateway.config)
        doubts.append(("unbound", None, unbound))
        gateway.attempt(ledger.FILE, lambda: ledger.write(store, doubts))
    _unbind(gateway.config, unbound or {})


def unbound_after_loss(store: "Store", config: "Any") -> "dict[str, list] | None":
    """All that switches: nothing says any longer which were set for another scale."""
    unbound = ledger.read(store, "unbound")[0] or {}
    for feature in load("weighgate.features.table").having("switches"):
        if config.get(feature.section):
            unbound[feature.section] = [entry["id"] for entry in config[feature.section]]
    return unbound or None


def _unbind(config: "Any", unbound: "dict[str, list]") -> None:
    for section, keys in unbound.items():
        for entry in config.get(section, ()):
            if (entry.get("id") or entry["input"]) in keys:
                entry["unbound"] = True


def _doubt_all(gateway: "Maintaining", reason: str) -> None:
    for scale in gateway.site.scales:
        Doubts(gateway.site, None).add(scale, reason)


def take_tares(store: "Store", site: "SavedSite") -> None:
    restoring.take(site, store, "tare", hold_tare, TARE_LOST)
    memory = ledger.read(store, "plc")[0]
    if site.plc_commands and memory:
        site.plc_commands.recall(memory)
    site.scales.tares_changed = False


def hold_tare(scale: "Any", value: "Any") -> None:
    """The first sample is compared with the form that it has here."""
    counts, decimals, unit_name, is_own = value
    unit, now = units.code(unit_name), scale.state >> UNIT_SHIFT
    module = scale.module and scale.module.config
    if module and not module.get("own_unit", family(module["model"]).OWN_UNIT):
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
