"""Runs this soak on the library, firmware and tools of another checkout or commit."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

_SOAKS = Path(__file__).resolve().parents[1]
_PARTS = ("lib", "firmware", "tools")
# Everything comes from the other tree but the soaks themselves.
_START = """
import sys, weighgate_tools.soak as soaks
soaks.__path__[:] = [sys.argv.pop(1)]
from weighgate_tools.soak.sites.__main__ import main
sys.exit(main(sys.argv[1:]))
"""


def export(commit: str, folder: Path) -> None:
    """LookupError if git does not have it."""
    command = ["git", "-C", str(_SOAKS.parents[2]), "archive", "--end-of-options", commit]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        raise LookupError(f"{commit} is neither a checkout's folder nor a commit of this clone")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)


def run_against(other: str, words: list[str]) -> int:
    with tempfile.TemporaryDirectory(prefix="weighgate-") as scratch:
        tree = Path(other).resolve()
        if not all((tree / part).is_dir() for part in _PARTS):
            export(other, tree := Path(scratch))
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(str(tree / part) for part in _PARTS),
            "PYTHONPYCACHEPREFIX": str(Path(scratch) / "cache"),  # the checkout stays untouched
        }
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        command = [sys.executable, "-c", _START, str(_SOAKS), *words]
        return subprocess.run(command, env=environment).returncode
