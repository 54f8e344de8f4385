"""Where the project's own files are, in a checkout and in an installed wheel alike."""

import os
from importlib.util import find_spec
from pathlib import Path

_HERE = Path(__file__).resolve().parent
_DATA = _HERE / "data" if (_HERE / "data").is_dir() else _HERE.parents[1]

BOARDS = _DATA / "boards"
MAIN_PY = _DATA / "firmware" / "main.py"
PAGE = _DATA / "firmware" / "page"

# Our own packages on a board. It runs no others.
OWN_PACKAGES = ("weighgate", "weighgate_fw")
DEPENDENCIES: tuple[str, ...] = ()


def package_dir(name: str) -> Path:
    spec = find_spec(name)
    assert spec and spec.origin, f"{name} is not installed"
    return Path(spec.origin).parent


def cache_dir(name: str) -> Path:
    """A folder outside the checkout, for what is downloaded."""
    root = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = Path(root) / "weighgate" / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder
