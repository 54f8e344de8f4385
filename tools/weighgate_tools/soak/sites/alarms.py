"""An alarm is active beyond its limit and without a weight, and stays so until acknowledged."""

import struct
from typing import Any

from weighgate_tools.soak.sites import mishaps
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.judge import in_kg
from weighgate_tools.soak.sites.plan import ALARM_KG, POLL_MS
from weighgate_tools.soak.sites.site import Site

_LOOKS_MS = 300
_READ_BITS = struct.pack(">BHH", 3, 820, 4)
_EXACT = 1e-6


def _uid(site: Site, key: int) -> object:
    """It changes on a new board, and where the gateway cannot tell which scale is which."""
    scales = (site.board.get("config?uids=1") or {}).get("scales", ())
    return [each.get("_uid") for each in scales if each["id"] == site.plan.scales[key].id]


def _look(site: Site, key: int) -> Any:
    """The alarm, once its outputs agree and what was unacknowledged is still so."""
    site.board.run(_LOOKS_MS)
    alarm, bits = site.board.get("alarms/1"), site.board.over_tcp(_READ_BITS)
    waits = alarm["active"] and not alarm["acknowledged"]
    if not bits or struct.unpack(">HxxHxx", bits[2:]) != (alarm["active"], waits):
        raise Finding("Modbus and HTTP differ", f"{bits!r} for {alarm}")
    if alarm["scale"] != site.plan.scales[key].id:
        raise Finding("an alarm follows another scale", alarm)
    if abs(in_kg(alarm, "above") - ALARM_KG) > _EXACT:
        raise Finding("wrong limit of an alarm", alarm)
    uid = _uid(site, key)
    if site.truth.alarm_waits_on == uid and not waits:
        raise Finding("an alarm is gone unacknowledged", alarm)
    is_saved = not site.board.get("status")["alarms"]["storage_problem"]
    site.truth.alarm_waits_on = uid if waits and is_saved else None
    site.counts["alarms checked"] += 1
    return alarm


def _acknowledge(site: Site, key: int) -> None:
    site.truth.alarm_waits_on = None
    site.ask("acknowledge", "POST", "alarms/1/acknowledge")
    alarm = _look(site, key)
    is_beyond = in_kg(site.view.rows[key], "gross") > ALARM_KG
    if (alarm["active"], alarm["acknowledged"]) != (is_beyond, is_beyond):
        raise Finding("wrong state of an acknowledged alarm", alarm)


def _lose_the_weight(site: Site, key: int) -> None:
    cell = site.dice.choice(site.plan.cells(key))
    site.note("a module's fault under an alarm")
    cell.module.set_condition("overload", cell.channel)
    site.board.run(3 * POLL_MS)
    alarm = _look(site, key)
    cell.module.set_condition("ok", cell.channel)
    site.changed_us = site.board.clock.now_us
    if not alarm["active"]:
        raise Finding("an alarm is quiet without a weight", alarm)


def _cut_power(site: Site, key: int) -> None:
    mishaps.cut_power(site)
    _look(site, key)


def attend(site: Site) -> None:
    key = site.plan.alarm
    if key is None or key not in site.plan.scales:
        return
    if _look(site, key)["problem"]:
        site.ask("confirm an alarm", "PUT", "alarms/1", {"confirm": True})
    elif key in site.look().judged:
        alarm = _look(site, key)
        if in_kg(site.view.rows[key], "gross") > ALARM_KG and not alarm["active"]:
            raise Finding("an alarm is quiet beyond its limit", alarm)
        site.dice.choice((_acknowledge, _acknowledge, _lose_the_weight, _cut_power))(site, key)
