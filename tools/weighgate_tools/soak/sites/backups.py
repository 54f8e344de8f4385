"""Backups, and restores onto the same board or an empty one, which may be left or cut midway."""

import json
from dataclasses import dataclass
from typing import Any

from weighgate_tools.soak.sites import edits, upkeep
from weighgate_tools.soak.sites.cells import Cell, Meaning
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.plan import EMPTY_BOARD, Plan
from weighgate_tools.soak.sites.site import Site
from weighgate_tools.soak.sites.tool import weighgate
from weighgate_tools.soak.sites.truth import Belief

_LOOK_EVERY_US = 300_000
_TRIES = 8


@dataclass
class _Backup:
    document: dict[str, Any]
    plan: Plan
    beliefs: dict[int, Belief]
    meanings: dict[Cell, set[Meaning]]
    calibrations: dict[Cell, int]

    def hides_a_calibration(self) -> bool:
        """A platform's cell has been calibrated since, and only the old board can know."""
        return any(
            cell.is_under_deck and cell.calibrations != count and not cell.gives_out_calibration()
            for cell, count in self.calibrations.items()
        )


class _Left(Exception):
    """The person has closed the lid."""


def back_up(site: Site) -> None:
    if any(row["quality"] == "starting" for row in site.view.rows.values()):
        upkeep.mend(site)
    if site.truth.excused_setpoints or site.view.setpoints.keys() != site.plan.setpoints.keys():
        edits.restart(site)
        site.settle()
    path = site.folder / "backup.json"
    site.note("backup")
    if weighgate(site.board, "backup", str(path), "--force") is None:
        raise Finding("refused without cause", "the backup")
    backup = _Backup(
        json.loads(path.read_text()),
        site.plan.copy(),
        {key: belief.copy() for key, belief in site.truth.beliefs.items()},
        {cell: set(cell.meanings) for cell in site.cells},
        {cell: cell.calibrations for cell in site.cells},
    )
    site.story[-1] += backup.plan.mark or ""
    site.backups = [*site.backups[-1:], backup]


class _Restore:
    def __init__(self, site: Site, backup: _Backup, keeps_calibration: bool) -> None:
        self.site, self.backup, self.keeps_calibration = site, backup, keeps_calibration
        self._looked_us = 0
        # A platform that was made anew on the same cells is the same deck: its calibration is true.
        self._of_decks = {
            frozenset(site.plan.cells(key)): set(site.truth.meanings(key))
            for key in site.plan.keys("platform")
        }

    def _follow(self, before: Plan) -> None:
        """Until it is over, a scale that this board knew may read as it did or as it will."""
        truth = self.site.truth
        for key, saved in self.backup.beliefs.items():
            known, belief = truth.beliefs[key], saved.copy()
            if key in before.scales:
                belief.tares |= known.tares
                belief.meanings |= known.meanings
            elif truth.plan.scales[key].kind == "platform":
                belief.meanings |= self._of_decks.get(frozenset(truth.plan.cells(key)), set())
            truth.beliefs[key] = belief
        truth.excuse_all()
        truth.excused_setpoints = set(truth.plan.setpoints)
        self.site.ledger.orphan()
        for entry in self.site.ledger.entries.values():
            names = [plan.scales.get(entry.key) for plan in (before, truth.plan)]
            entry.is_unknowable |= not (names[0] and names[1] and names[0].name == names[1].name)

    def run(self, trouble: str = "") -> bool:
        site, before = self.site, self.site.plan
        plan, path = self.backup.plan.copy(), site.folder / "backup.json"
        self.backup.document["config"]["comment"] = plan.mark
        path.write_text(json.dumps(self.backup.document))
        site.awaited = plan, lambda: self._follow(before)
        for cell, meanings in self.backup.meanings.items():
            zeros = {0.0} | {each.zero for each in cell.meanings | meanings}
            gains = {each.gain for each in cell.meanings | meanings}
            cell.meanings |= {Meaning(gain, zero) for gain in gains for zero in zeros}
        site.truth.excuse_all()
        flags = ["--keep-calibration"] * self.keeps_calibration
        requests = [site.dice.between(2, 12)]
        site.note("restore", f"{self.backup.plan.mark} {flags} {trouble}")

        def meanwhile() -> None:
            requests[0] -= 1
            if trouble == "left" and not requests[0]:
                raise _Left
            if trouble == "cut" and not requests[0]:
                site.board.power_cycle()
            self.look()

        try:
            printed = weighgate(
                site.board, "restore", str(path), "--yes", *flags, meanwhile=meanwhile
            )
        except _Left:
            return False
        site.story[-1] += f": {printed!r}"
        return printed is not None

    def look(self) -> None:
        """The modules' settings may still change, so a look rules out no meaning."""
        site = self.site
        if site.board.clock.now_us - self._looked_us >= _LOOK_EVERY_US:
            self._looked_us = site.board.clock.now_us
            meanings = {cell: set(cell.meanings) for cell in site.cells}
            beliefs, plan = {key: it.copy() for key, it in site.truth.beliefs.items()}, site.plan
            site.look()
            for cell in site.cells:
                cell.meanings = meanings[cell]
            if plan is site.plan:
                site.truth.beliefs = beliefs

    def conclude(self) -> None:
        if self.site.awaited:
            raise Finding("a save is lost", "the backup's configuration")
        for key, saved in self.backup.beliefs.items():
            belief = self.site.truth.beliefs[key]
            if not saved.may_lose_tare:
                belief.tares = set(saved.tares)
            if all(each.gain for each in saved.meanings):
                belief.meanings = set(saved.meanings)


def _take_empty_board(site: Site, backup: _Backup) -> None:
    site.note("an empty board")
    for master in site.masters:
        master.forget()
    site.truth.adopt(Plan(site.plan.numbers))
    site.backups = [backup]
    site.ledger.entries.clear()
    site.board.power_cycle(lambda: site.board.erase(EMPTY_BOARD))


def restore(site: Site) -> None:
    """First the scales are seen to: a backup cannot know what was spoiled after it was made."""
    if not site.backups:
        return back_up(site)
    dice, backup = site.dice, site.dice.choice(site.backups)
    upkeep.mend(site)
    for cell in site.cells:
        if not cell.reads_right():
            cell.commission()
    site.doing = "a restore"
    if not dice.below(3) and not backup.hides_a_calibration():
        site.doing = "a restore onto an empty board"
        _take_empty_board(site, backup)
    job = _Restore(site, backup, not dice.below(3))
    trouble = dice.choice(("", "", "", "left", "cut"))
    for attempt in range(_TRIES if trouble else 1):
        if job.run("" if attempt else trouble):
            return job.conclude()
        for _ in range(8):
            site.board.run(700)
            job.look()
    raise Finding("a restore does not finish", site.story[-1])
