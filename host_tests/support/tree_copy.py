"""A copy of the tree, to which a test may add a family or a feature."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
COSTS = "tools/weighgate_tools/fit/costs.json"


def copy_tree(folder):
    for part in ("lib", "firmware", "tools", "boards"):
        shutil.copytree(ROOT / part, folder / part)


def add_cost(tree, example):
    model = json.loads((tree / COSTS).read_text())
    model["costs"].update(json.loads((example / "cost.json").read_text()))
    (tree / COSTS).write_text(json.dumps(model))


def python(tree, *arguments):
    folders = [tree / "lib", tree / "firmware", tree / "tools", ROOT / "host_tests"]
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, folders))}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=tree, env=env, capture_output=True, text=True, timeout=200)
    return done.returncode, done.stdout + done.stderr


def lint(tree, *folders):
    """Ruff and mypy on those folders, with the project's settings."""
    shutil.copy(ROOT / "pyproject.toml", tree)
    for tool in (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",)):
        status, output = python(tree, "-m", *tool, *folders)
        assert status == 0, output


def weighgate(tree, *arguments):
    return python(tree, "-c", "from weighgate_tools.cli import main; exit(main())", *arguments)
