"""`make soak-people`."""

import argparse
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path
from unittest.mock import patch

from weighgate_tools import sim
from weighgate_tools.soak.checker import Violation
from weighgate_tools.soak.dice import Dice
from weighgate_tools.soak.people.person import TASKS, Person
from weighgate_tools.soak.people.shift import Lost, Shift

_MODELS = list(dict(sim.VARIANTS))
_OPERATIONS_A_SITE = 60
_SITES_A_SEED = 1_000_000


def soak(
    arguments: argparse.Namespace, seed: int, counts: Counter[str], wrongs: Counter[str]
) -> None:
    """A site ends at its first wrong weight. The first of each kind is printed with its story."""
    until, site = counts["operations"] + arguments.operations, seed * _SITES_A_SEED
    with tempfile.TemporaryDirectory(prefix="weighgate-") as folder, patch("os.fsync", int):
        while counts["operations"] < until:
            site += 1
            shift = Shift(Path(folder), Dice(site), counts, arguments.models)
            person, end = (
                Person(shift, arguments.tasks),
                min(counts["operations"] + _OPERATIONS_A_SITE, until),
            )
            counts["sites"] += 1
            try:
                while counts["operations"] < end:
                    person.work()
            except Lost:
                shift.wrong = f"{shift.doing}, lost: a module is not where the gateway looks"
            except Violation as violation:
                shift.wrong = str(violation)
            if shift.wrong:
                kind = shift.wrong.partition(":")[0]
                wrongs[kind] += 1
                if wrongs[kind] == 1:
                    print(f"WRONG at site {site}: {shift.wrong}", shift.layout.config["modules"])
                    print(*(f"    {line[:200]}" for line in shift.story[-10:]), sep="\n")
            shift.plant.close()


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m weighgate_tools.soak.people",
        description="Calibrate, restore, move, zero and tare, and check every weight served.",
    )
    parser.add_argument("--operations", type=int, default=25_000, metavar="N", help="for each seed")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4], metavar="N")
    parser.add_argument("--models", nargs="+", choices=_MODELS, default=_MODELS)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "coroutine .* was never awaited")  # after a power cut
    counts: Counter[str] = Counter()
    wrongs: Counter[str] = Counter()
    for seed in arguments.seeds:
        soak(arguments, seed, counts, wrongs)
        print(f"Seed {seed}: {wrongs.total()} wrong so far", flush=True)
    for name in sorted(counts):
        print(f"{counts[name]:8} {name}")
    for kind in sorted(wrongs):
        print(f"{wrongs[kind]:8} wrong after {kind}")
    return 1 if wrongs else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
