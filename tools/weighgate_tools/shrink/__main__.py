"""Finds the source of a line in a board's traceback: python -m weighgate_tools.shrink FILE LINE"""

import argparse

from weighgate_tools import board_build, profiles
from weighgate_tools.shrink import origins


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="as the traceback has it, such as gateway")
    parser.add_argument("line", type=int)
    parser.add_argument("--board", default="pico-max485")
    arguments = parser.parse_args()
    modules = board_build.board_sources(profiles.load(arguments.board))
    for path, line in origins(modules, arguments.file, arguments.line):
        print(f"{path}:{line}: {modules[path].splitlines()[line - 1].strip()}")


if __name__ == "__main__":
    main()
