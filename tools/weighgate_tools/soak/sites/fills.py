"""A fill, with whatever may befall it. No feed may be on without a start and a valid weight."""

from collections.abc import Callable

from weighgate_tools.soak.sites import mishaps
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.judge import in_kg
from weighgate_tools.soak.sites.plan import FILL_KG, POLL_MS
from weighgate_tools.soak.sites.site import Site

_STEPS = 3
_URL = "fillers/1/"


def _try_a_change(site: Site) -> bool:
    assert site.plan.filler
    word = site.dice.choice(("tare", "zero", "clear-tare", "calibration/start"))
    if site.feeds() and site.on_scale("a change in a fill", site.plan.filler, word) == 200:
        raise Finding("a running filler's scale was changed", word)
    return True


def _pause(site: Site) -> bool:
    if site.ask("pause", "POST", _URL + "pause") == 200:
        if site.board.run(2000) and site.feeds():
            raise Finding("a feed is on without a start", "in a pause")
        site.ask("resume", "POST", _URL + "resume")
    return True


def _stop(site: Site) -> bool:
    site.ask("stop", "POST", _URL + "stop")
    return False


def _cut_power(site: Site) -> bool:
    mishaps.cut_power(site)
    return False


def _lose_the_weight(site: Site) -> bool:
    assert site.plan.filler
    cell = site.dice.choice(site.plan.cells(site.plan.filler))
    site.note("a module's fault in a fill")
    cell.module.set_condition("overload", cell.channel)
    site.board.run(3 * POLL_MS)
    is_on = site.feeds()
    cell.module.set_condition("ok", cell.channel)
    site.changed_us = site.board.clock.now_us
    if is_on:
        raise Finding("a feed is on without a valid weight", cell.module.model)
    return False


# Each says whether the fill may go on.
_EVENTS: list[Callable[[Site], bool]] = [_try_a_change, _pause, _stop, _cut_power, _lose_the_weight]


def fill(site: Site) -> None:
    key, board = site.plan.filler, site.board
    if key not in site.plan.scales or not site.view.is_valid(key):
        return
    cell = site.plan.cells(key)[0]
    before = cell.load
    empty = before - in_kg(site.view.rows[key], "net")
    site.put({cell: empty})
    site.wait_for_samples()
    boots, site.ledger.fill = board.boots, key
    status = site.ask("start", "POST", _URL + "start", {"lot": site.operations})
    goes_on = status == 200
    for step in range(1, _STEPS + 1):
        if site.feeds():
            site.ledger.fill_has_fed = True
            if not goes_on or board.boots != boots:
                raise Finding("a feed is on without a start", site.story[-1])
        if goes_on and not site.dice.below(4):
            goes_on = site.dice.choice(_EVENTS)(site)
        site.put({cell: empty + FILL_KG * step / _STEPS})
        site.wait_for_samples()
    if board.run(1000 + 2 * POLL_MS) and status == 200:
        site.ask("stop", "POST", _URL + "stop")
    site.put({cell: before})
