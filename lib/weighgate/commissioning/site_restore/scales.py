"""The scales' step of a restore: each gets its features' shares and its tare, and is let go."""

import json

from weighgate import units
from weighgate.commissioning.site_restore.files import entries, write_report
from weighgate.compat import const, sleep_ms
from weighgate.drivers.state import DECIMALS_SHIFT, FAULT, UNIT_SHIFT
from weighgate.errors import Refusal
from weighgate.features.table import having
from weighgate.scales import commands
from weighgate.scales.decimal_text import parse, to_counts
from weighgate.scales.doubt import WAY_OUT, Doubts
from weighgate.scales.scale import TARE_LOST, Scale
from weighgate.state import ledger, tares
from weighgate.state.start import hold_tare

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.site_restore.job import Job

_BAD = (ValueError, KeyError, TypeError, AttributeError)
_SAMPLE_MS = const(3000)


async def restore(job: "Job") -> None:
    """All those whose module and members are whole. They are served only once that is stored."""
    gateway, state = job.gateway, job.state
    site, store, ready = gateway.site, gateway.store, _ready(job)
    if not ready:
        return
    ended: Any = {scale: [job.why] for scale in ready}  # reasons for doubt
    begun: Any = {scale: [] for scale in ready}
    saved, notes = {}, []
    features = {each.name: each for each in having("backup", gateway.platform.board)}
    for kind, key, text in entries(store):
        key = key.split(".")[0]
        scale = site.scales.get(int(key)) if key.encode().isdigit() else None
        if kind == "tares":
            saved[key] = text
        elif scale in ended and kind == "in_doubt":
            begun[scale].append("it was in doubt at the backup" + WAY_OUT)
        elif scale and scale in ended and kind != "modules":
            try:
                restoring = features[kind].load("backup")
                ended[scale].append(restoring.restore(gateway, scale, json.loads(text)))
            except _BAD + (Refusal,) as error:
                if isinstance(error, Refusal) and error.status >= 500:
                    raise
                notes.append(
                    "the calibration of %s was not restored: %s" % (scale.name, _why(error))
                )
                begun[scale].append("its calibration was not restored" + WAY_OUT)
            await sleep_ms(0)
    for scale in ready:
        try:
            await _tare(job, scale, saved)
            ended[scale].append(TARE_LOST)
        except _BAD + (Refusal,) as error:
            if isinstance(error, Refusal) and error.status >= 500:
                raise
            notes.append("the tare of %s was not restored: %s" % (scale.name, _why(error)))
            begun[scale].append(TARE_LOST)
    if notes:
        write_report(store, "failed", notes)
    reasons = {scale: _reason(scale, ended[scale], begun[scale]) for scale in ready}
    left = [scale.id for scale in job.left() if scale not in reasons]
    changes: Any = [("doubt", scale, reasons[scale]) for scale in ready]
    changes += [tares.entry(scale) for scale in ready]
    ledger.write(store, changes + [("restore", None, dict(state, scales=left))])
    state["scales"] = left
    for scale in ready:
        with site.pump:
            if reason := _reason(scale, ended[scale], begun[scale]):  # the wire may have added one
                scale.doubt = reason
                Scale.invalidate(scale, FAULT)
            else:
                Doubts(site, None).end([scale])


def _why(error: Exception) -> str:
    return error.message if isinstance(error, Refusal) else "the backup does not fit it"


def _ready(job: "Job") -> "list[Any]":
    """Members come before their sums."""
    left = job.left()
    waiting = [job.gateway.site.modules[index] for index in job.state["modules"]]
    ready = [
        scale
        for scale in left
        if scale.module
        and scale.module not in waiting
        and (scale.module.online or not commands.has_own_tare(scale))
    ]
    while more := [
        scale
        for scale in left
        if scale.members
        and scale not in ready
        and all(each in ready or each not in left for each in scale.members)
    ]:
        ready += more
    return ready


def _reason(scale: "Any", ended: "list[str]", begun: "list[str]") -> "str | None":
    """A doubt from before the restore, or of a module's step, stands."""
    kept = [it for it in (scale.doubt or "").split("; ") if it and it not in ended + begun]
    return "; ".join(begun + kept) or None


async def _tare(job: "Job", scale: "Any", saved: "dict[str, bytes]") -> None:
    """One that the backup lacks is none. A held tare needs no sample: the first is compared."""
    site, is_own = job.gateway.site, commands.has_own_tare(scale)
    counts, decimals, unit = _held(scale, saved)
    if is_own:
        await commands.watch(site, scale, lambda: not counts or scale.unchecked, _SAMPLE_MS)
        form = (scale.unchecked or (0, 0))[1]
        if counts and (form >> DECIMALS_SHIFT & 15, units.name(form >> UNIT_SHIFT)) != (
            decimals,
            unit,
        ):
            raise ValueError
        await commands.order(site, scale, scale.module.driver.tare(counts), bool)
    with site.pump:
        scale.hold_tare(0)
        scale.tare = 0
        if counts:
            hold_tare(scale, [counts, decimals, unit, is_own])


def _held(scale: "Any", saved: "dict[str, bytes]") -> "tuple[int, int, Any]":
    """Counts, decimals and unit. A plain sum's tare includes those of its members."""
    entry = _entry(scale, saved)
    counts, decimals = parse(str(entry.get("own", entry["tare"])))
    if "own" not in entry and not scale.kind and str(scale.id) in saved:
        for member in scale.members:
            part = _entry(member, saved)
            if parse(str(part["tare"]))[0]:
                shift = _exponent(part["unit"]) - _exponent(entry["unit"])
                counts -= to_counts(str(part["tare"]), decimals + shift)
    return counts, decimals, entry["unit"]


def _entry(scale: "Scale", saved: "dict[str, bytes]") -> "Any":
    text = saved.get(str(scale.id))
    return json.loads(text) if text else {"tare": 0, "unit": None}


def _exponent(unit: "str | None") -> int:
    return units.exponent(units.code(unit))
