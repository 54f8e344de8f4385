"""`make soak`: all on CPython, which is faster; a tenth again on MicroPython, for its heap."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from weighgate_tools.interpreter import micropython_command, micropython_environment
from weighgate_tools.soak import run


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m weighgate_tools.soak",
        description="Poll all seven variants on bad wires, and check every weight served.",
    )
    parser.add_argument("--transactions", type=int, default=1_000_000, metavar="N")
    parser.add_argument("--seed", type=int, default=1, metavar="N")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--cpython", action="store_true", help="leave out the run on MicroPython")
    only.add_argument("--micropython", action="store_true", help="run all on unix MicroPython")
    arguments = parser.parse_args()
    transactions, seed = arguments.transactions, arguments.seed
    if transactions < 1:
        parser.error("--transactions must be 1 or more")
    micropython = micropython_command()
    if arguments.micropython:
        if micropython is None:
            parser.error("there is no unix MicroPython for this platform")
        return _on_micropython(micropython, transactions, seed)
    print(f"Seed {seed}, on CPython", flush=True)
    if not run.run(transactions, seed):
        return 1
    if micropython is None:
        print("There is no unix MicroPython for this platform, so the heap is not checked.")
    if micropython is None or arguments.cpython:
        return 0
    return _on_micropython(micropython, transactions // 10, seed)


def _on_micropython(command: list[str], transactions: int, seed: int) -> int:
    print(f"Seed {seed}, on unix MicroPython", flush=True)
    with tempfile.TemporaryDirectory(prefix="weighgate-") as stage:
        return subprocess.call(
            [*command, "-X", "heapsize=2M", "-m", run.__name__, str(transactions), str(seed)],
            env=micropython_environment(Path(stage)),
        )


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
