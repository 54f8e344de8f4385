"""A released commit, taken out of git and run in a process of its own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from weighgate_tools.interpreter import micropython_command

FIRST = "9a4e722"
HERE = Path(__file__).parent
DATA = HERE / "data"  # a folder for each release, named after its commit
ROOT = HERE.parents[1]
RELEASES = sorted(folder.name for folder in DATA.iterdir() if folder.is_dir())


def export(folder, commit=FIRST):
    """LookupError where this is no full clone."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], capture_output=True)
    if archive.returncode:
        raise LookupError(f"git does not have the released commit {commit}")
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    shutil.rmtree(folder / "host_tests/released", ignore_errors=True)  # it would hide today's
    return folder


def _printed(command, environment):
    done = subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def python(tree, *arguments):
    """What Python prints, with the weighgate of `tree`. Today's tests come last on its path."""
    folders = [tree / name for name in ("lib", "firmware", "tools", "host_tests")] + [HERE.parent]
    path = os.pathsep.join(map(str, folders))
    return _printed([sys.executable, *arguments], {"PYTHONPATH": path})


def micropython(tree, *arguments):
    """What unix MicroPython prints, with the library of `tree` as source and nothing else."""
    command = [*micropython_command(), "-X", "heapsize=16M", *arguments]
    return _printed(command, {"MICROPYPATH": f".frozen:{tree / 'lib'}"})
