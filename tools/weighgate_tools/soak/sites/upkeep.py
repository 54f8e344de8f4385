"""Calibrations, doubts, and the ways out of a doubt. Nobody confirms a wrong reading."""

from urllib.parse import quote

from weighgate_tools.soak.sites.cells import CAPACITY_KG, SLACK_KG, Cell, Meaning
from weighgate_tools.soak.sites.commands import command
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.judge import in_kg
from weighgate_tools.soak.sites.plan import in_unit
from weighgate_tools.soak.sites.site import Site
from weighgate_tools.soak.sites.truth import CALIBRATED, narrow

_CONFIRMED = {"confirm": True}
_WEIGHT_KG, _MISTYPED_KG = 20, 25
_TRIES = 5


def _step(site: Site, key: int, step: str, loaded: Cell | None, body: object = None) -> bool:
    site.put({cell: _WEIGHT_KG * (cell is loaded) for cell in site.plan.cells(key)})
    if site.plan.scales[key].kind == "platform":
        site.wait_for_samples()
    path = f"calibration/{step}".rstrip("/")
    return 200 <= site.on_scale(f"calibration {step or 'start'}", key, path, body) < 300


def _cancel(site: Site, key: int) -> None:
    site.ask("calibration cancel", "DELETE", f"scales/{site.plan.scales[key].id}/calibration")


def _finish(site: Site, key: int, meaning: Meaning | None) -> bool:
    site.truth.beliefs[key].is_doubted = False
    if not 200 <= site.on_scale("calibration finish", key, "calibration/finish", _CONFIRMED) < 300:
        return False
    if meaning:
        narrow(site.truth.meanings(key), {meaning})
    return True


def _calibrate_channel(site: Site, key: int, cell: Cell, course: str) -> bool:
    settings = {"decimals": site.dice.between(2, 3), "capacity": CAPACITY_KG, "division": 1}
    cell.calibrations += 1
    cell.meanings |= {Meaning(gain) for gain, _ in cell.meanings}
    start = {"settings": settings if course == "whole" else {}, **_CONFIRMED}
    if not (_step(site, key, "", None, start) and _step(site, key, "zero", None)):
        return False
    if course == "left after zero":
        return False
    if course == "whole":
        cell.meanings.add(Meaning(1))
    span = {"weight": _WEIGHT_KG if course == "whole" else _MISTYPED_KG, "loaded": True}
    if not _step(site, key, "span", cell, span) or course == "left after a mistyped span":
        return False
    if course == "whole":
        return _finish(site, key, Meaning(1))
    return _step(site, key, "zero", None) and _finish(site, key, None)


def _calibrate_platform(site: Site, key: int, course: str) -> bool:
    if not (_step(site, key, "", None, {}) and _step(site, key, "zero", None, {})):
        return False
    scale = site.plan.scales[key]
    for member in (site.plan.scales[each] for each in scale.members):
        body = {"member": member.id, "weight": in_unit(_WEIGHT_KG, scale.unit)}
        if course != "whole" or not _step(site, key, "corner", member.cell, body):
            return False
    site.truth.meanings(key).add(Meaning(CALIBRATED))
    return _finish(site, key, Meaning(CALIBRATED))


def calibrate_scale(site: Site, key: int, course: str = "whole") -> None:
    cell = site.plan.scales[key].cell
    if cell or course == "whole":
        site.truth.void_tares(key)
    if cell:
        is_finished = _calibrate_channel(site, key, cell, course)
    else:
        is_finished = _calibrate_platform(site, key, course)
    if not is_finished:
        _cancel(site, key)


def calibrate_platform(site: Site) -> None:
    keys = site.plan.keys("platform")
    keys = [key for key in keys if all(map(site.view.is_valid, site.plan.scales[key].members))]
    if keys:
        calibrate_scale(site, site.dice.choice(keys), "whole" if site.dice.below(8) else "left")


def calibrate_module(site: Site) -> None:
    courses = ("left after zero", "left after a mistyped span", "begun again after a mistyped span")
    course = site.dice.choice(("whole",) * 4 + courses)
    if course != "whole":
        site.doing = f"a calibration {course}"
    calibrate_scale(site, site.dice.choice(site.plan.keys("channel")), course)


def change_decimals(site: Site) -> None:
    """As a parameter, which converts nothing: the true weight is what it was."""
    key = site.dice.choice(site.plan.keys("channel"))
    (cell,) = site.plan.cells(key)
    site.truth.void_tares(key)
    path = f"modules/{quote(site.plan.module_names[cell.place])}/parameters"
    values = {"decimals": 2 if cell.decimals() == 3 else 3}
    site.ask("decimals", "POST", path, {"values": values, "channel": cell.channel, **_CONFIRMED})


def doubt(site: Site) -> None:
    """Whoever is refused tries once more."""
    key = site.dice.choice(list(site.plan.scales))
    site.truth.excuse(key, with_tare=False)
    for _ in range(2):
        if site.ask("doubt", "DELETE", f"scales/{site.plan.scales[key].id}/check") == 200:
            site.truth.beliefs[key].is_doubted = True
            return


def _reads_right(site: Site, key: int) -> bool:
    """With a known weight on each of its cells in turn."""
    scale, cells = site.plan.scales[key], site.plan.cells(key)
    if scale.kind == "sum":
        return True  # its members have been seen to
    fitting = set(site.truth.meanings(key))
    for loaded in [*cells, None]:
        site.put({cell: _WEIGHT_KG if cell is loaded else 2 for cell in cells})
        site.wait_for_samples()
        doubts = site.board.get(f"scales/{scale.id}/check")["doubts"]
        shown = [each for each in doubts if each["id"] == scale.id and each["reading"] is not None]
        fitting &= site.truth.fitting(key, in_kg(shown[0], "reading")) if shown else set()
        if not fitting:
            return False
    return True


def _has_right_tare(site: Site, key: int) -> bool:
    """One that may be lost is looked at, and cleared if it is wrong. Any other must have lasted."""
    belief, scale = site.truth.beliefs[key], site.plan.scales[key]
    row = site.board.get(f"scales/{scale.id}")
    if not belief.may_lose_tare:
        return True
    if scale.kind != "sum" and row["tare"] is not None and row["unit"]:
        if any(abs(in_kg(row, "tare") - each) < SLACK_KG for each in belief.tares):
            return True
    return bool(command(site, key, "clear-tare"))


def _follow_reason(site: Site, key: int, may_tare: bool) -> None:
    row, belief = site.view.rows[key], site.truth.beliefs[key]
    reason, can_calibrate = row["reason"], site.plan.scales[key].kind != "sum"
    if "and restart" in reason:
        site.note("power cut")
        site.board.power_cycle()
    elif "tare" in reason and belief.may_lose_tare and may_tare:
        ways = ("clear-tare",) if site.plan.scales[key].is_deck_cell() else ("tare", "clear-tare")
        command(site, key, site.dice.choice(ways))
    elif "check" in reason and _reads_right(site, key) and _has_right_tare(site, key):
        belief.is_doubted = False
        site.on_scale("check", key, "check", _CONFIRMED)
    elif can_calibrate and ("calibrat" in reason or "check" in reason):
        calibrate_scale(site, key)
    elif "tare" in reason and belief.may_lose_tare:
        command(site, key, "clear-tare")
    else:
        raise Finding("no way out is named", row)


def mend(site: Site) -> None:
    """Follow each withheld scale's reason, members first. That must bring it back."""
    for key in site.plan.scales:
        if site.view.rows[key]["quality"] == "starting":  # a calibration has outlasted a power cut
            _cancel(site, key)
            site.settle()
    for key in site.plan.scales:
        for attempt in range(_TRIES + 1):
            if site.view.is_valid(key):
                break
            if attempt == _TRIES:
                raise Finding("no way back", site.view.rows[key])
            _follow_reason(site, key, may_tare=attempt % 2 == 0)
            site.settle()
