"""`make heap`. Ends with status 1 if a site keeps more heap than its budget."""

import argparse
import json
import sys
from concurrent.futures import ProcessPoolExecutor

from weighgate_tools.errors import UserError
from weighgate_tools.resident import count, unix_board


def main(*given: str) -> int:
    parser = argparse.ArgumentParser(prog="make heap ARGS=...", description=__doc__)
    parser.add_argument("sites", nargs="*", help=f"only these of: {', '.join(count.SITES)}")
    parser.add_argument("--pico-w", action="store_true", help="count on the emulated Pico W")
    parser.add_argument("--record", action="store_true", help="make the counts the budgets")
    arguments = parser.parse_args(given)
    for site in arguments.sites:
        if site not in count.SITES:
            parser.error(f"there is no {site!r}; choose from {', '.join(count.SITES)}")
    rig, sites = "pico-w" if arguments.pico_w else "unix", arguments.sites or list(count.SITES)
    if rig == "unix":
        unix_board.built_files()  # once, here, so that every count is of the same code
    with ProcessPoolExecutor() as pool:
        counted = dict(zip(sites, pool.map(count.RIGS[rig], sites)))

    budgets = count.budgets()
    if arguments.record:
        budgets.setdefault(rig, {}).update(counted)
        count.BUDGETS.write_text(json.dumps(budgets, indent=2) + "\n")
    print(f"{'Bytes of heap, ' + rig:26}{'in use':>9}{'budget':>9}{'change':>9}")
    over = {site: count.excess(counted[site], budgets[rig][site], rig) for site in sites}
    for site, counts in counted.items():
        for when, in_use in counts.items():
            budget = budgets[rig][site][when]
            verdict = "  over its budget" if when in over[site] else ""
            print(f"{site + ', ' + when:26}{in_use:9}{budget:9}{in_use - budget:+9}{verdict}")
    return int(any(over.values()))


if __name__ == "__main__":
    try:
        sys.exit(main(*sys.argv[1:]))
    except UserError as error:
        sys.exit(str(error))
