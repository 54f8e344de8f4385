"""File systems for the rig: our firmware with a configuration, or a script with umodbus."""

import functools
import json
import tempfile
from pathlib import Path
from typing import Any

from weighgate_tools import board_build, contents, peers, profiles, sim
from weighgate_tools.rig.board import Board
from weighgate_tools.rig.flash import read_folder

Config = dict[str, Any]


@functools.cache
def _built(profile: str, shrunk: bool, wanted: frozenset[str]) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        if shrunk:
            return read_folder(board_build.build(profile, Path(folder), wanted))
        board = contents.first_choice(profiles.load(profile), wanted)
        modules = board_build.board_sources(board)
        bundle = board_build.pack(board_build.compile_all(modules, board["march"]))
        return read_folder(board_build.write(bundle, Path(folder)))


def firmware_files(
    config: Config, profile: str = "pico-max485", shrunk: bool = True
) -> dict[str, bytes]:
    """Not `shrunk`, the code keeps the names of its source, but too much heap for a Pico W."""
    wanted = contents.deciding(profiles.load(profile), contents.used_by(config))
    return {**_built(profile, shrunk, wanted), "config.json": json.dumps(config).encode()}


def umodbus_files(main: str) -> dict[str, bytes]:
    package = read_folder(peers.umodbus_dir())
    modules = {path: text.decode() for path, text in package.items() if path.endswith(".py")}
    return {**board_build.compile_all(modules, None), "main.py": main.encode()}


def simulators(config: Config) -> dict[str, sim.Module]:
    """One for each module of `config`, by name."""
    simulated = {}
    for module in config["modules"]:
        line = {key: module.get(key) for key in ("protocol", "address", "baud", "format")}
        simulated[module["name"]] = sim.create(module["model"], **line)
    return simulated


def wire_up(board: Board, config: Config) -> dict[str, sim.Module]:
    """Put a simulator on the wire for each module of `config`; return them by name."""
    simulated = simulators(config)
    for module in config["modules"]:
        board.wires[module["port"]].modules.append(simulated[module["name"]])
    return simulated
