"""Builds a board's file system: main.py, versions.json and one bundle (weighgate_fw.bundle)."""

import hashlib
import json
import re
import struct
import subprocess
import tempfile
import zlib
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from pprint import pformat

import mpy_cross

from weighgate_tools import page_pack, profiles, sources
from weighgate_tools.errors import UserError
from weighgate_tools.profiles import Profile
from weighgate_tools.shrink import shrink

PAGE = "weighgate_fw/page.html.gz"
PROFILE = "weighgate_fw/board_profile.py"
BUNDLE_NAME = re.compile(r"weighgate_[0-9a-f]{8}")

_HEAD = "weighgate_fw/bundle.py"
_ADAPTERS = "weighgate_fw/adapters/"
_TYPES_ONLY = (
    *(f"weighgate/{name}.py" for name in ("interfaces", "needs", "shapes")),
    "weighgate/platforms/shapes.py",
    _ADAPTERS + "platform.py",
)
_MACHINES = ("rp2", "esp32", "host")


@dataclass(frozen=True)
class Bundle:
    content: bytes

    @property
    def name(self) -> str:
        """As a module. It follows from the content, so an update never overwrites what runs."""
        return "weighgate_" + hashlib.sha256(self.content).hexdigest()[:8]


def build(board_name: str | Path, out_dir: Path) -> Path:
    """Leave in `out_dir` exactly the board's file system, less config.json."""
    return write(bundle_for(profiles.load(board_name)), Path(out_dir))


def write(bundle: Bundle, out_dir: Path) -> Path:
    files = {
        "main.py": sources.MAIN_PY.read_bytes(),
        "versions.json": json.dumps({"version": 1, "current": bundle.name}).encode(),
        f"{bundle.name}.mpy": bundle.content,
    }
    try:
        out_dir.mkdir(parents=True, exist_ok=True)
        present = sorted(out_dir.iterdir())
        for path in present:
            if path.name not in files and not BUNDLE_NAME.fullmatch(path.stem):
                raise UserError(f"{path} is not from a build: move it, or build elsewhere")
        for path in present:
            path.unlink()
        for name, content in files.items():
            (out_dir / name).write_bytes(content)
    except OSError as error:
        raise UserError(f"cannot write to {out_dir}: {error.strerror}") from error
    return out_dir


def bundle_for(profile: Profile) -> Bundle:
    members = compile_all(shrink(board_sources(profile)), profile["march"])
    members[PAGE] = page_pack.pack()
    return pack(members)


def board_sources(profile: Profile) -> dict[str, str]:
    """The source of every module that this board gets, by its path there."""
    found = {}
    for package in sources.OWN_PACKAGES:
        folder = sources.package_dir(package)
        for file in sorted(folder.rglob("*.py")):
            path = file.relative_to(folder.parent).as_posix()
            if _belongs(path, profile["chip"]):
                found[path] = file.read_text("utf-8")
    wanted = {key: value for key, value in profile.items() if key not in ("source", "title")}
    found[PROFILE] = f"PROFILE = {pformat(wanted)}\n"  # sorted, so that builds are repeatable
    return found


def _belongs(path: str, chip: str) -> bool:
    foreign = tuple(_ADAPTERS + machine for machine in _MACHINES if machine != chip)
    return not path.startswith(foreign) and path not in (_HEAD, *_TYPES_ONLY)


def compile_all(modules: Mapping[str, str], march: str | None) -> dict[str, bytes]:
    with ThreadPoolExecutor() as pool:
        compiled = pool.map(lambda path: compile_module(path, modules[path], march), modules)
        return {path.removesuffix(".py") + ".mpy": mpy for path, mpy in zip(modules, compiled)}


def compile_module(path: str, source: str, march: str | None) -> bytes:
    # With a literal the compiler drops the block, and the module keeps no flag. Lines keep
    # their numbers.
    source = re.sub(r"^TYPE_CHECKING = False\b.*", "", source, flags=re.M)
    source = re.sub(r"\bif (not )?TYPE_CHECKING:", r"if \1False:", source)
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "module.py"), Path(folder, "module.mpy")
        given.write_text(source, "utf-8")
        # The name for tracebacks stays in the heap, so it is the last part of the path only.
        options = ["-s", PurePosixPath(path).name, *([f"-march={march}"] if march else [])]
        compiler = mpy_cross.run(*options, "-o", made, given, stderr=subprocess.PIPE, text=True)
        complaint = compiler.communicate()[1]
        if compiler.returncode:
            raise UserError(f"{path} does not compile:\n{complaint.replace(str(given), path)}")
        return made.read_bytes()


def pack(members: Mapping[str, bytes]) -> Bundle:
    paths = sorted(members, key=lambda path: (not path.endswith(".mpy"), path))
    if not all(path.endswith(".mpy") for path in paths[:-1]):
        raise ValueError("only a bundle's last member may be other than a module")
    distances = {str(folder): 0 for path in paths for folder in PurePosixPath("/", path).parents}
    remaining = sum(map(len, members.values()))
    for path in paths:
        distances["/" + path] = remaining
        remaining -= len(members[path])
    head = (sources.package_dir("weighgate_fw") / "bundle.py").read_text("utf-8")
    index = _index(distances)
    tail = index + b"".join(members[path] for path in paths)
    head = head.replace("_INDEX_BYTES = 0, 0", f"_INDEX_BYTES = {len(tail)}, {len(index)}")
    return Bundle(compile_module(_HEAD, head, None) + tail)


def _index(distances: Mapping[str, int]) -> bytes:
    keys = {path: struct.pack("<I", zlib.crc32(path.encode())) for path in distances}
    index = b"".join(keys[path] + struct.pack("<I", distances[path]) for path in distances)
    for path, key in keys.items():
        if index.count(key) != 1:
            raise ValueError(f"the CRC of {path} is not unique in the index: rename the file")
    return index
