"""Changes to the configuration: several in a save, from the page, a program or an editor."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from weighgate_tools.soak.sites.board import CUT_OFF
from weighgate_tools.soak.sites.cells import Meaning
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.plan import Plan, in_unit
from weighgate_tools.soak.sites.site import Site

_RESTART_MS = 5000


def _new_id(site: Site, plan: Plan) -> None:
    plan.change(site.dice.choice(list(plan.scales)), id=site.dice.choice(plan.free_ids()[:3]))


def _swapped_ids(site: Site, plan: Plan) -> None:
    keys = site.dice.choice((plan.keys("platform"), plan.in_use(), list(plan.scales)))
    one = site.dice.choice(keys)
    other = site.dice.choice([key for key in keys if key != one])
    ids = plan.scales[other].id, plan.scales[one].id
    plan.change(one, id=ids[0])
    plan.change(other, id=ids[1])


def _shifted_ids(site: Site, plan: Plan) -> None:
    """One platform takes the other's id, which moves on."""
    one, other = plan.keys("platform")[:: site.dice.choice((1, -1))]
    free = plan.free_ids()[0]
    plan.change(one, id=plan.scales[other].id)
    plan.change(other, id=free)


def _renamed_scale(site: Site, plan: Plan) -> None:
    plan.change(site.dice.choice(list(plan.scales)), name=plan.new_name("Bin"))


def _renamed_module(site: Site, plan: Plan) -> None:
    plan.module_names[site.dice.below(3)] = plan.new_name("module").replace(" ", "-")


def _replaced_scale(site: Site, plan: Plan) -> None:
    """One is removed, and another, wired otherwise, gets its id. No sum is left without members."""
    used = [scale.cell for each in (plan, site.plan) for scale in each.scales.values()]
    spare = [it for it in site.cells if it not in used and not it.is_under_deck]
    spare = [it for it in spare if it.reads_right() and not it.keeps_own_tare()]
    key = site.dice.choice([it for it in plan.in_use() if it in site.plan.scales] or [0])
    old = plan.scales.get(key)
    if not old or not site.view.is_valid(key) or old != site.plan.scales[key]:
        return
    if old.cell and (old.cell.keeps_own_tare() or not spare):
        return
    members = _other_members(site, plan, key) if old.members else ()
    if old.members and set(members) in (set(), set(old.members)):
        return
    del plan.scales[key]
    new = plan.add(old.kind, site.dice.choice(spare) if old.cell else None, members)
    plan.change(new, id=old.id)
    for each, scale in plan.scales.items():
        if key in scale.members:
            plan.change(each, members=tuple(new if it == key else it for it in scale.members))
    for number, setpoint in list(plan.setpoints.items()):
        if setpoint.scale == key:
            del plan.setpoints[number]


def _other_members(site: Site, plan: Plan, key: int) -> tuple[int, ...]:
    scale = plan.scales[key]
    others = [it for it in plan.in_use() if it not in (*plan.keys("sum"), *scale.members)]
    others = plan.spare_deck_cells() if scale.kind == "platform" else others
    return (site.dice.choice(scale.members), site.dice.choice(others)) if others else ()


def _changed_members(site: Site, plan: Plan) -> None:
    key = site.dice.choice(plan.keys("sum", "platform"))
    if key in site.plan.scales and (members := _other_members(site, plan, key)):
        plan.change(key, members=members)


def _changed_unit(site: Site, plan: Plan) -> None:
    key = site.dice.choice(plan.keys("sum", "platform"))
    plan.change(key, unit="t" if plan.scales[key].unit == "kg" else "kg")


def _changed_setpoint(site: Site, plan: Plan) -> None:
    _other_limits(site, plan, site.dice.between(1, 3), site.dice.choice(plan.in_use()))


def _other_limits(site: Site, plan: Plan, number: int, key: int) -> None:
    """Other than those that run, or no gateway could tell that the entry was thought about."""
    plan.setpoints.pop(number, None)
    if number in site.plan.setpoints:
        plan.setpoints[number] = site.plan.setpoints[number]
    plan.set_limits(site.dice, number, key)


_CHANGES: dict[str, Callable[[Site, Plan], None]] = {
    "a new id": _new_id,
    "swapped ids": _swapped_ids,
    "shifted ids": _shifted_ids,
    "a renamed module": _renamed_module,
    "a replaced scale": _replaced_scale,
    "changed members": _changed_members,
    "a renamed scale": _renamed_scale,
    "a changed unit": _changed_unit,
    "a changed set-point": _changed_setpoint,
}
_BLURRING = list(_CHANGES)[:6]  # they change what tells one scale from another


class _Save:
    """`way` is "page", which keeps the gateway's `_uid`s, "program" or "file"."""

    def __init__(self, site: Site, way: str, changes: list[str]) -> None:
        self.site, self.old, self.plan = site, site.plan, site.plan.copy()
        self.blurs = sum(each in _BLURRING for each in changes)
        if way != "page" and self.blurs:  # with its name gone too, nobody could know a scale again
            changes = [each for each in changes if each != "a renamed scale"]
        self.is_unclear = way != "page" and (self.blurs > 1 or "a replaced scale" in changes)
        self.changes = changes
        self.mended = site.truth.excused_setpoints & self.old.setpoints.keys()
        for number in sorted(self.mended):
            _other_limits(site, self.plan, number, self.old.setpoints[number].scale)
        for change in changes:
            _CHANGES[change](site, self.plan)
        if not self.plan.setpoints:
            _changed_setpoint(site, self.plan)
        self.config = self.plan.config(site.modules)
        self.stale: set[int] = set()
        self.is_hurried = bool(changes) and not site.dice.below(3)
        if self.is_hurried and "a changed unit" not in changes:
            self._keep_references()
        elif self.is_hurried and not self.is_unclear:
            self._keep_numbers()
        if way == "page":
            self._keep_uids()

    def _keep_numbers(self) -> None:
        """The unit is changed, and the weights that are given in it are not."""
        for key, entry in zip(self.plan.scales, self.config["scales"]):
            if "capacity" in entry and key in self.old.scales:
                entry |= _only(self.old.scale_entry(key), "capacity", "interval")
        for entry in self.config["setpoints"]:
            if self.plan.setpoints[entry["id"]] == self.old.setpoints.get(entry["id"]):
                entry |= _only(self.old.setpoint_entry(entry["id"]), "on_at", "off_at")

    def _keep_references(self) -> None:
        """The set-points are forgotten, and name whatever now has their scale's id."""
        entries = {entry["id"]: entry for entry in self.config["setpoints"]}
        for number, setpoint in self.old.setpoints.items():
            before = self.old.setpoint_entry(number)
            is_untouched = self.plan.setpoints.get(number, setpoint) == setpoint
            scale = self.plan.scales.get(setpoint.scale)
            has_moved = not scale or scale.id != before["scale"]  # else it would rightly work on
            if (
                is_untouched
                and has_moved
                and number not in self.mended
                and entries.get(number) != before
            ):
                entries[number] = before
                self.stale.add(number)
        self.config["setpoints"] = list(entries.values())

    def _keep_uids(self) -> None:
        shown = self.site.board.get("config?uids=1")["scales"]
        uids = {entry["id"]: entry["_uid"] for entry in shown if "_uid" in entry}
        for key, entry in zip(self.plan.scales, self.config["scales"]) if uids else ():
            entry["_uid"] = uids[self.old.scales[key].id] if key in self.old.scales else 0

    def follow(self) -> None:
        """The gateway has started with it."""
        truth = self.site.truth
        reused = truth.excused_setpoints & (self.plan.setpoints.keys() - self.old.setpoints.keys())
        truth.excused_setpoints = self.stale | reused
        for key, scale in self.plan.scales.items():
            before = self.old.scales.get(key)
            if before and set(before.members) != set(scale.members):
                truth.excuse(key)
                if scale.kind == "platform":
                    truth.meanings(key).update({Meaning(it.gain) for it in truth.meanings(key)})
            if not before or before.unit != scale.unit:
                truth.excuse(key)
        if self.is_unclear or self.site.has_lost_writes():
            truth.excuse_all()
            truth.excused_setpoints |= self.plan.setpoints.keys()
            self.site.ledger.orphan()

    def describe(self) -> str:
        old = {key: self.old.scale_entry(key) for key in self.old.scales}
        new = dict(zip(self.plan.scales, self.config["scales"]))
        words = [f"{old[key]['name']} removed" for key in old if key not in new]
        for key, entry in new.items():
            was = old.get(key, {})
            differing = [it for it in entry if entry[it] != was.get(it) and it != "_uid"]
            if differing:
                parts = (f"{it} {was.get(it, '')}>{entry[it]}" for it in differing)
                words.append(f"{entry['name']}: {', '.join(parts)}")
        entries = sorted(self.config["setpoints"], key=lambda entry: entry["id"])
        words += ["set-point {id}: {scale} {on_at}/{off_at}".format(**each) for each in entries]
        return "; ".join(words)


def _only(entry: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: entry[name] for name in names}


def _save(site: Site, way: str, changes: list[str]) -> None:
    save, board = _Save(site, way, changes), site.board
    if save.changes:
        site.doing = save.changes[0] if len(save.changes) == 1 else "several changes"
    ids = {entry["id"] for entry in save.config["scales"]}
    is_sound = all(entry["scale"] in ids for entry in save.config["setpoints"])
    site.story.append(f"   by {way}{', hurried' * save.is_hurried}: {save.describe()}")
    site.awaited = save.plan, save.follow
    if way == "file" and is_sound:
        site.note("edit the file")
        board.power_cycle(lambda: board.config_path.write_text(json.dumps(save.config)))
        return
    boots, status = board.boots, site.ask("save", "PUT", "config", save.config)
    if 200 <= status < 300:
        if not (site.is_troubled or site.dice.below(6)):
            site.doing = "a live change before the restart"
            site.dice.choice((change_setpoint, change_setpoint, rename))(site)
        if boots == board.boots and board.run(_RESTART_MS):
            raise Finding("no restart", "after a save")
        if site.awaited:
            raise Finding("a save is lost", save.describe())
    elif status != CUT_OFF and not (save.is_hurried or site.is_troubled):
        raise Finding("refused without cause", site.story[-1])
    site.awaited = None


def edit(site: Site) -> None:
    dice = site.dice
    changes = [dice.choice(list(_CHANGES)) for _ in range(dice.choice((1, 1, 1, 2, 3, 4)))]
    _save(site, dice.choice(("page", "page", "program", "file")), changes)


def restart(site: Site) -> None:
    """It also mends the set-points that are off."""
    _save(site, "program", [])


def _change_live(site: Site, name: str, path: str, body: object) -> bool:
    """It may be refused only between a save and its restart, or while a restart is asked for."""
    is_done = site.ask(name, "PUT", path, body) == 200
    if not (is_done or site.awaited or site.wants_restart()):
        raise Finding("refused without cause", site.story[-1])
    return is_done


def change_setpoint(site: Site) -> None:
    numbers = sorted(site.plan.setpoints.keys() - site.truth.excused_setpoints)
    if not numbers:
        return
    number, plan = site.dice.choice(numbers), site.plan
    old = plan.setpoints[number]
    distance = site.dice.between(1, 6)
    new = replace(old, on_at=old.off_at + (distance if old.on_at > old.off_at else -distance))
    body = {"on_at": in_unit(new.on_at, plan.scales[old.scale].unit)}
    saved = site.awaited[0] if site.awaited else plan
    if _change_live(site, "change a set-point", f"setpoints/{number}", body):
        for each in (plan, saved):
            if each.setpoints.get(number) == old:
                each.setpoints[number] = new


def rename(site: Site) -> None:
    plan = site.plan
    key, name = site.dice.choice(list(plan.scales)), plan.new_name("Silo")
    saved = site.awaited[0] if site.awaited else plan
    if _change_live(site, "rename", f"scales/{plan.scales[key].id}/name", {"name": name}):
        for each in (plan, saved):
            if key in each.scales:
                each.change(key, name=name)
        site.audit()
