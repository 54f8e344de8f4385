"""Sites one after another, each until its first finding."""

import tempfile
import traceback
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from weighgate_tools.soak.dice import Dice
from weighgate_tools.soak.sites import (
    alarms,
    backups,
    commands,
    edits,
    fills,
    mishaps,
    set_up_mode,
    silos,
    upkeep,
)
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.site import LOADS, Site

OPERATIONS_A_SITE = 200
SITES_A_SEED = 1_000_000
_TROUBLE_EVERY = 8
_MEMORY = Path("/dev/shm")


class Task(NamedTuple):
    do: Callable[[Site], None]
    weight: int
    words: str
    may_meet_trouble: bool = False


TASKS = {
    "tare": Task(commands.tare, 50, "a tare", True),
    "zero": Task(commands.zero, 12, "a zero", True),
    "record": Task(commands.record, 20, "a weighing", True),
    "fill": Task(fills.fill, 15, "a fill", True),
    "stock": Task(silos.deliver_and_draw, 6, "a delivery"),
    "stop": Task(commands.stop_or_run, 6, "STOP and RUN"),
    "alarm": Task(alarms.attend, 12, "an alarm"),
    "ration": Task(commands.spend_ration, 1, "the ration is spent"),
    "edit": Task(edits.edit, 16, "a save", True),
    "restart": Task(edits.restart, 2, "a restart", True),
    "set-up-mode": Task(set_up_mode.visit, 2, "set-up mode"),
    "setpoint": Task(edits.change_setpoint, 5, "a live change"),
    "rename": Task(edits.rename, 3, "a live change"),
    "platform": Task(upkeep.calibrate_platform, 6, "a platform's calibration", True),
    "calibrate": Task(upkeep.calibrate_module, 4, "a module's calibration", True),
    "decimals": Task(upkeep.change_decimals, 1, "a change of decimals", True),
    "doubt": Task(upkeep.doubt, 5, "a doubt", True),
    "mend": Task(upkeep.mend, 25, "following the reason"),
    "backup": Task(backups.back_up, 2, "a backup"),
    "restore": Task(backups.restore, 3, "following the reason"),
    "cut": Task(mishaps.cut_power, 4, "a power cut"),
    "module-cut": Task(mishaps.cycle_module, 2, "a module's power cut"),
    "damage": Task(mishaps.damage_file, 2, "a damaged file"),
}
# Chosen like tasks: writes fail or the power goes in the midst of one; commands come from masters.
TROUBLE, MASTERS = "trouble", "masters"
NAMES = [*TASKS, TROUBLE, MASTERS]


class Report(NamedTuple):
    kind: str
    site: int
    operation: int
    detail: str
    story: list[str]


def _work(site: Site, names: list[str], operations: int) -> None:
    dice = site.dice
    # Half of the sites go without half of the tasks, so that the common ones hide no rare fault.
    fewer = [name for name in names if name in ("tare", "mend") or dice.below(2)]
    names = fewer if dice.below(2) and TASKS.keys() & fewer else names
    tasks = [TASKS[name] for name in names if name in TASKS for _ in range(TASKS[name].weight)]
    site.has_masters = MASTERS in names
    site.settle()
    while site.operations < operations:
        task, before = dice.choice(tasks), site.operations
        site.doing = task.words
        if task.may_meet_trouble and TROUBLE in names and not dice.below(_TROUBLE_EVERY):
            mishaps.in_trouble(site, task.do)
        else:
            task.do(site)
        if site.operations == before and task.do is upkeep.mend and len(set(tasks)) > 1:
            continue
        if site.operations == before:
            site.note("a look")
        site.put(
            {cell: dice.choice(LOADS) for cell in site.cells if cell.load < 1 or not dice.below(3)}
        )
        site.settle()


def run_site(number: int, names: Collection[str], counts: Counter[str]) -> Report | None:
    """The same number and tasks give the same site, and the same course of events."""
    counts["sites"] += 1
    with tempfile.TemporaryDirectory(dir=_MEMORY if _MEMORY.is_dir() else None) as folder:
        site = Site(
            Path(folder), Dice(number), counts, "fill" in names, "alarm" in names, "stock" in names
        )
        with site.board:
            try:
                _work(site, list(names), OPERATIONS_A_SITE)
                return None
            except Finding as finding:
                what, detail = finding.what, str(finding)
            except Exception:
                what, detail = "a crash", traceback.format_exc()
    return Report(f"{what} | {site.doing}", number, site.operations, detail, site.story)


def soak(seed: int, operations: int, names: list[str], counts: Counter[str]) -> Iterator[Report]:
    until, number = counts["operations"] + operations, seed * SITES_A_SEED
    while counts["operations"] < until:
        number += 1
        if report := run_site(number, names, counts):
            yield report
            if not report.operation:
                return  # the gateway does not even start
