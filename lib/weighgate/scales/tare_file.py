"""The format of tares.json: held tares, and the PLC's last sequence number, request and result."""

import os

from weighgate import units
from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, FORM, UNIT_SHIFT
from weighgate.scales.table import MAX_ID
from weighgate.scales.tare_store import FILE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.scales.scale import Scale
    from weighgate.scales.tare_store import SavedSite
    from weighgate.storage import Store

_VERSION = const(1)
_MAX_DECIMALS = const(12)


def _source(scale: "Scale") -> list:
    """What the scale weighs. An id that is given to something else does not inherit a tare."""
    if scale.module is None:
        return sorted(member.id for member in scale.members)
    return [scale.module.name, scale.channel()]


def write(store: "Store", site: "SavedSite", behind: bool) -> bool:
    """False if the file already says the same. `behind` warns that later changes may be missing."""
    try:
        before = store.read_json(FILE)
    except ValueError:
        before = None
    plc = site.plc_commands
    with site.pump:
        site.scales.tares_changed = False
        saved = {
            "version": _VERSION,
            "behind": behind,
            "plc": [plc.sequence, plc.result] if plc else [0, 0],
            "tares": [
                [scale.id, scale.held_tare, scale.decimals(), scale.unit(), _source(scale)]
                for scale in site.scales
                if scale.held_tare
            ],
        }
        if plc and plc.last_request:
            saved["plc_request"] = list(plc.last_request)
    if plc is None and isinstance(before, dict):  # kept for when writes are allowed again
        saved.update({key: before[key] for key in ("plc", "plc_request") if key in before})
    if saved == before:
        return False
    store.write_json(FILE, saved)
    return True


def restore(store: "Store", site: "SavedSite") -> bool:
    """Returns `behind`. A file that cannot be used is set aside, so that no save destroys it."""
    try:
        return _restore(store.read_json(FILE), site)
    except (ValueError, KeyError, TypeError):
        _notify_all(site, "the saved tares could not be read")
        os.rename(store.path(FILE), store.path(FILE + ".unread"))
        raise
    finally:
        site.scales.tares_changed = False


def _restore(saved: dict, site: "SavedSite") -> bool:
    if saved["version"] != _VERSION:
        raise ValueError("its version is %s, and this firmware reads 1" % saved["version"])
    _check(saved)
    if site.plc_commands:
        request = saved.get("plc_request")
        site.plc_commands.restore(saved["plc"][0], saved["plc"][1], request and tuple(request))
    for scale_id, counts, decimals, unit, source in saved["tares"]:
        scale = site.scales.get(scale_id)
        if scale is not None and _source(scale) != source:
            scale.notice = "the tare was dropped: this id now weighs something else"
        elif scale is not None:
            form = decimals << DECIMALS_SHIFT | units.code(unit) << UNIT_SHIFT
            if scale.capacity and form != scale.state & FORM:  # a platform's is configured
                scale.notice = "the tare was dropped: the scale's decimals or unit changed"
                continue
            scale.state = scale.state & ~FORM | form  # the first sample is compared with it
            scale.hold_tare(counts)
    if saved["behind"]:
        _notify_all(site, "a tare from the last 5 minutes before the restart may be lost")
    return saved["behind"]


def _check(saved: dict) -> None:
    """All of it before any is used, so that a damaged file is never half applied."""
    sequence, result = saved["plc"]
    ranges = [(sequence, 0, 0xFFFF), (result, 0, 0xFFFF)]
    command, target, argument = saved.get("plc_request", (0, 0, 0))
    ranges += [(command, 0, 0xFFFF), (target, 0, 0xFFFF), (argument, -(2**31), 2**31)]
    for scale_id, counts, decimals, unit, _ in saved["tares"]:
        units.code(unit)
        ranges += [(scale_id, 1, MAX_ID), (counts, -(2**32), 2**32), (decimals, 0, _MAX_DECIMALS)]
    if type(saved["behind"]) is not bool or not all(
        type(value) is int and least <= value <= most for value, least, most in ranges
    ):
        raise ValueError("it holds a value that weighgate did not write")


def _notify_all(site: "SavedSite", notice: str) -> None:
    for scale in site.scales:
        scale.notice = scale.notice or notice
