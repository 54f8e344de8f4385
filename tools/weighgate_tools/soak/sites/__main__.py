"""`make soak-sites`."""

import argparse
import sys
import warnings
from collections import Counter

from weighgate_tools.soak.sites.elsewhere import run_against
from weighgate_tools.soak.sites.run import NAMES, TASKS, Report, run_site, soak

_STORY_LINES = 8


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m weighgate_tools.soak.sites",
        description="Edit, restore, restart and damage whole sites, and check all that they serve.",
    )
    parser.add_argument("--operations", type=int, default=25_000, metavar="N", help="for each seed")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4], metavar="N")
    parser.add_argument("--tasks", nargs="+", choices=NAMES, default=NAMES, help="only these")
    parser.add_argument("--without", nargs="+", choices=NAMES, default=[], help="not these")
    parser.add_argument("--site", type=int, metavar="N", help="replay one, with its whole story")
    parser.add_argument("--against", metavar="FOLDER_OR_COMMIT", help="soak that one's code")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    return parser


def _show(report: Report, story: list[str]) -> None:
    print(f"FOUND {report.kind}, at operation {report.operation} of --site {report.site}")
    print(*(f"    {line[:600]}" for line in story), f"  {report.detail}", sep="\n", flush=True)


def main(words: list[str]) -> int:
    parser = _parser()
    arguments = parser.parse_args(words)
    names = [name for name in arguments.tasks if name not in arguments.without]
    if not TASKS.keys() & names:
        parser.error("no task is left")
    if arguments.against and not arguments.here:
        try:
            return run_against(arguments.against, [*words, "--here"])
        except LookupError as error:
            parser.error(str(error))
    warnings.filterwarnings("ignore", "coroutine .* was never awaited")  # after a power cut
    counts: Counter[str] = Counter()
    kinds: Counter[str] = Counter()
    if arguments.site is not None and (replayed := run_site(arguments.site, names, counts)):
        kinds[replayed.kind] += 1
        _show(replayed, replayed.story)
    for seed in arguments.seeds if arguments.site is None else ():
        for report in soak(seed, arguments.operations, names, counts):
            kinds[report.kind] += 1
            if kinds[report.kind] == 1:
                _show(report, report.story[-_STORY_LINES:])
        print(f"Seed {seed}: {kinds.total()} findings so far", flush=True)
    for name in sorted(counts):
        print(f"{counts[name]:8} {name}")
    for kind in sorted(kinds):
        print(f"{kinds[kind]:8} found: {kind}")
    return 1 if kinds else 0


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
