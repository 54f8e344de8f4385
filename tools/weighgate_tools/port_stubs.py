"""Type-checks the code that touches a chip against that port's stubs (part of `make lint`)."""

import os
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

from weighgate_tools import sources
from weighgate_tools.errors import UserError

# For the oldest release that a board may run. The Pico W's are the rp2 port's, plus `network`.
_STUBS = {
    "rp2": "micropython-rp2-rpi-pico-w-stubs==1.25.0.post4",
    "esp32": "micropython-esp32-stubs==1.25.0.post5",
}
_STDLIB_STUBS = "micropython-stdlib-stubs==1.29.0.post2"
# Only these: the rest of a port's stubs would hide CPython's modules of the same names.
_BOARD_MODULES = (
    "machine",
    "micropython",
    "network",
    "neopixel",
    "rp2",
    "esp32",
    "uctypes",
    "vfs",
    "_mpy_shed",
)

_SHARED_FILES = (
    "adapters/chip.py",
    "adapters/i2c.py",
    "battery_clock/*.py",
    "net/access_point.py",
    "net/ethernet.py",
    "net/wifi_radio.py",
    "terminals/*.py",
)

_SETTINGS = """\
[mypy]
disallow_untyped_defs = True
follow_imports = silent
follow_imports_for_stubs = True
"""


def stubs_dir(port: str) -> Path:
    """The ports' stubs clash with each other, so each has a folder of its own in the cache."""
    kept_key = zlib.crc32(" ".join(_BOARD_MODULES).encode())
    folder = sources.cache_dir("stubs") / f"{_STUBS[port].replace('==', '-')}-{kept_key:08x}"
    if not folder.is_dir():
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            installed, kept = Path(scratch, "installed"), Path(scratch, "kept")
            _install(port, installed)
            kept.mkdir()
            for path in installed.iterdir():
                if path.stem in _BOARD_MODULES:
                    path.rename(kept / path.name)
            kept.rename(folder)
    return folder


def _install(port: str, target: Path) -> None:
    wanted = [_STUBS[port], _STDLIB_STUBS]
    command = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", str(target)]
    pip = subprocess.run([*command, *wanted], capture_output=True, text=True)
    if pip.returncode:
        raise UserError(f"pip could not install {' and '.join(wanted)}:\n{pip.stderr.strip()}")


def board_files(port: str) -> list[Path]:
    firmware = sources.package_dir("weighgate_fw")
    patterns = (*_SHARED_FILES, f"adapters/{port}*.py")
    return [path for pattern in patterns for path in sorted(firmware.glob(pattern))]


def check(port: str, files: list[Path]) -> bool:
    roots = [stubs_dir(port), *(sources.package_dir(n).parent for n in sources.OWN_PACKAGES)]
    with tempfile.TemporaryDirectory() as scratch:
        settings = Path(scratch, "mypy.ini")
        settings.write_text(_SETTINGS)
        cache = sources.cache_dir("stubs") / f"mypy-{port}"
        mypy = subprocess.run(
            [sys.executable, "-m", "mypy", "--config-file", settings, "--cache-dir", cache, *files],
            cwd=scratch,
            env={**os.environ, "MYPYPATH": os.pathsep.join(map(str, roots))},
        )
    return mypy.returncode == 0


def main() -> int:
    passed = True
    for port in _STUBS:
        print(f"Against the {port} stubs:", flush=True)
        passed &= check(port, board_files(port))
    return 0 if passed else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except UserError as error:
        sys.exit(str(error))
