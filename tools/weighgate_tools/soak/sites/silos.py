"""A delivery and some use, with whatever may befall them. The ledger must book each once."""

from typing import Any

from weighgate_tools.soak.sites import mishaps
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.judge import in_kg
from weighgate_tools.soak.sites.plan import KG_A_UNIT, SETTLE_MS
from weighgate_tools.soak.sites.site import Site

_DELIVERY_KG, _USE_KG = 14, 8
_SLACK_KG = 0.1


def _ledger(site: Site, key: int) -> dict[str, Any] | None:
    """Once it is at rest. None if the scale has no weight, or the gateway restarts."""
    if not site.board.run(3 * SETTLE_MS) or not site.look().is_valid(key):
        return None
    found: Any = site.board.get(f"scales/{site.plan.scales[key].id}/stock")
    if not found or not found["up_to_date"]:
        if site.has_lost_writes():
            return None
        raise Finding("a stock ledger is withheld without cause", found)
    kg = {it: KG_A_UNIT[found["unit"]] * found[it] for it in ("delivered", "used", "corrected")}
    change = found["delivered"] - found["used"] + found["corrected"]
    if abs(found["opening"] + change - found["closing"]) > 1e-9:
        raise Finding("a stock ledger does not balance", found)
    site.counts["stock ledgers checked"] += 1
    return kg | {"count": found["delivery_count"], "gross": in_kg(site.view.rows[key], "gross")}


def _move(site: Site, key: int, load_kg: float) -> None:
    cell = site.plan.cells(key)[0]
    mishap = site.dice.choice(("", "", "while off", "and a power cut", "in an outage"))
    site.note("a change of stock", f"{site.plan.scales[key].name} to {load_kg} kg {mishap}")
    if mishap == "while off":
        return site.board.power_cycle(lambda: site.put({cell: load_kg}))
    if mishap == "in an outage":
        cell.module.set_condition("overload", cell.channel)
    site.put({cell: load_kg})
    site.board.run(site.dice.below(3 * SETTLE_MS))
    cell.module.set_condition("ok", cell.channel)
    site.changed_us = site.board.clock.now_us
    if mishap == "and a power cut":
        mishaps.cut_power(site)


def deliver_and_draw(site: Site) -> None:
    keys = [key for key in site.plan.silos if key in site.plan.scales and site.view.is_valid(key)]
    if not keys:
        return
    key = site.dice.choice(keys)
    cell = site.plan.cells(key)[0]
    load_kg = cell.load
    _check_moves(site, key, load_kg)
    site.put({cell: load_kg})  # or the cell would end up overloaded


def _check_moves(site: Site, key: int, load_kg: float) -> None:
    before = _ledger(site, key)
    # An earlier rise, too small for a delivery, would be set off against what follows.
    for step, change_kg in enumerate((_DELIVERY_KG, -_USE_KG, _DELIVERY_KG, -_USE_KG)):
        load_kg += change_kg
        _move(site, key, load_kg)
        after = _ledger(site, key)
        if not (before and after):
            return
        more = {it: after[it] - before[it] for it in after}
        if more["count"] != (change_kg > 0):
            raise Finding("a delivery is lost, or false", (before, after))
        booked = more["delivered"] - more["used"] + more["corrected"]
        if step > 1 and abs(booked - more["gross"]) > _SLACK_KG:
            raise Finding("a wrong amount of stock", (before, after))
        before = after
