"""The released commit, taken out of git and run in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

COMMIT = "9a4e722"
HERE = Path(__file__).parent
DATA = HERE / "data"
ROOT = HERE.parents[1]


def export(folder):
    """LookupError where this is no full clone."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", COMMIT], capture_output=True)
    if archive.returncode:
        raise LookupError(f"git does not have the released commit {COMMIT}")
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def python(tree, *arguments):
    """What Python prints, with the weighgate of `tree`. Today's tests come last on its path."""
    folders = [tree / name for name in ("lib", "firmware", "tools", "host_tests")] + [HERE.parent]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders))}
    done = subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
