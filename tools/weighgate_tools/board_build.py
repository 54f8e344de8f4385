"""Builds a board's file system: main.py, versions.json, a bundle of code, and its page."""

import hashlib
import json
import re
import subprocess
import tempfile
from collections.abc import Collection, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from pprint import pformat

import mpy_cross

from weighgate.serve.claims import claim_all
from weighgate_tools import bundle_format, contents, page_pack, profiles, small_flash, sources
from weighgate_tools.errors import UserError
from weighgate_tools.profiles import Profile
from weighgate_tools.shrink import shrink, traceback_names
from weighgate_tools.shrink.line_tables import first_lines_only

PAGE = "weighgate_fw/" + page_pack.PAGE
PROFILE = "weighgate_fw/board_profile.py"
BUNDLE_NAME = re.compile(r"weighgate_[0-9a-f]{8}")

_HEAD = "weighgate_fw/bundle.py"
_FAMILIES = "weighgate/families/table.py"
_ADAPTERS = "weighgate_fw/adapters/"
_AS_NEEDED = (_ADAPTERS, *(f"weighgate_fw/{it}/" for it in ("battery_clock", "start", "terminals")))
_MODULE_LIST = "weighgate_fw/module_list.py"  # for start/large_heap.py
_TYPES_ONLY = ("interfaces.py", "needs.py", "shapes.py", "hardware.py")
_MOVED = "weighgate/moved/"  # old import paths, for programs that use the library as source
_MACHINES = ("rp2", "esp32", "host")


@dataclass(frozen=True)
class Bundle:
    content: bytes
    page: Mapping[str, bytes] = field(default_factory=dict)  # its files, which lie beside the code
    no_room_for: tuple[str, ...] = ()  # features and families

    @property
    def name(self) -> str:
        """As a module. It follows from the content, so an update never overwrites what runs."""
        digest = hashlib.sha256(self.content)
        for name, content in sorted(self.page.items()):
            digest.update(name.encode() + content)
        return "weighgate_" + digest.hexdigest()[:8]

    def page_files(self) -> dict[str, bytes]:
        """By their names on the board."""
        return {f"{self.name}.{name}": content for name, content in self.page.items()}


def owner(file_name: str) -> str | None:
    """The name of the bundle that this file is, or belongs to."""
    name = file_name.partition(".")[0]
    return name if BUNDLE_NAME.fullmatch(name) else None


def build(board_name: str | Path, out_dir: Path, wanted: Collection[str] = ()) -> Path:
    """Leave in `out_dir` exactly the board's file system, less config.json."""
    return write(bundle_for(profiles.load(board_name), wanted), Path(out_dir))


def write(bundle: Bundle, out_dir: Path) -> Path:
    files = {
        "main.py": sources.MAIN_PY.read_bytes(),
        "versions.json": json.dumps({"version": 1, "current": bundle.name}).encode(),
        f"{bundle.name}.mpy": bundle.content,
        **bundle.page_files(),
    }
    try:
        out_dir.mkdir(parents=True, exist_ok=True)
        present = sorted(out_dir.iterdir())
        for path in present:
            if path.name not in files and not owner(path.name):
                raise UserError(f"{path} is not from a build: move it, or build elsewhere")
        for path in present:
            path.unlink()
        for name, content in files.items():
            (out_dir / name).write_bytes(content)
    except OSError as error:
        raise UserError(f"cannot write to {out_dir}: {error.strerror}") from error
    return out_dir


def bundle_for(profile: Profile, wanted: Collection[str] = ()) -> Bundle:
    """`wanted` names the features and families that a board with little flash must hold."""
    try:
        claim_all()
    except ValueError as error:
        raise UserError(str(error)) from error
    wanted = contents.deciding(profile, wanted)
    profile = contents.first_choice(profile, wanted)
    while True:
        members = _members(profile)
        bundle = pack_to_fit(profile, members)
        excess_bytes = len(bundle.content) - small_flash.MOST_CODE_BYTES
        if not wanted or excess_bytes <= 0:
            return replace(bundle, no_room_for=tuple(contents.left_out(profile)))
        profile = contents.with_room(profile, wanted, members, excess_bytes)


def _members(profile: Profile) -> dict[str, bytes]:
    modules = shrink(board_sources(profile))
    usable = {path: text for path, text in modules.items() if small_flash.can_use(profile, path)}
    usable = {path: text for path, text in usable.items() if not _is_bare_package(path, text)}
    if profile["chip"] == "esp32":
        usable[_MODULE_LIST] = f"MODULES = {' '.join(_loaded_with_psram(usable))!r}\n"
    return compile_all(usable, profile["march"]) | page_pack.files()


def _loaded_with_psram(paths: Collection[str]) -> list[str]:
    """All but the start's own steps and the code for hardware, which it loads as needed."""
    wanted = (path for path in paths if not path.startswith(_AS_NEEDED))
    return sorted(path[:-3].removesuffix("/__init__").replace("/", ".") for path in wanted)


def _is_bare_package(path: str, source: str) -> bool:
    """Its folder alone will do, and then the heap keeps no path of a file for it."""
    return path.endswith("/__init__.py") and not source.strip()


def pack_to_fit(profile: Profile, members: Mapping[str, bytes]) -> Bundle:
    for deflated in small_flash.ways_to_deflate(profile, members):
        bundle = pack(members, deflated)
        if len(bundle.content) <= small_flash.MOST_CODE_BYTES:
            break
    return bundle


def board_sources(profile: Profile) -> dict[str, str]:
    """The source of every module that this board gets, by its path there."""
    found, absent = {}, contents.absent_folders(profile)
    for package in sources.OWN_PACKAGES:
        folder = sources.package_dir(package)
        for file in sorted(folder.rglob("*.py")):
            path = file.relative_to(folder.parent).as_posix()
            if _belongs(path, profile["chip"]) and not path.startswith(absent):
                found[path] = file.read_text("utf-8")
    top = "weighgate/__init__.py"
    found[top] = re.sub(r"^from weighgate import moved\b.*", "", found[top], flags=re.M)
    for name in contents.left_out(profile):
        found[_FAMILIES] = found[_FAMILIES].replace(f'    "{name}",\n', "\n")
    kept = {key: value for key, value in profile.items() if key not in ("source", "title")}
    found[PROFILE] = f"PROFILE = {pformat(kept)}\n"  # sorted, so that builds are repeatable
    return found


def _belongs(path: str, chip: str) -> bool:
    foreign = tuple(_ADAPTERS + machine for machine in _MACHINES if machine != chip)
    return (
        not path.startswith((_MOVED, *foreign))
        and path != _HEAD
        and PurePosixPath(path).name not in _TYPES_ONLY
    )


def compile_all(modules: Mapping[str, str], march: str | None) -> dict[str, bytes]:
    with ThreadPoolExecutor() as pool:
        names = traceback_names(modules)
        compiled = pool.map(lambda it: compile_module(it, modules[it], march, names[it]), modules)
        return {path.removesuffix(".py") + ".mpy": mpy for path, mpy in zip(modules, compiled)}


def compile_module(path: str, source: str, march: str | None, name: str = "") -> bytes:
    """`name` is for tracebacks."""
    # With a literal the compiler drops the block, and the module keeps no flag. Lines keep
    # their numbers.
    source = re.sub(r"^TYPE_CHECKING = False\b.*", "", source, flags=re.M)
    source = re.sub(r"\bif (not )?TYPE_CHECKING:", r"if \1False:", source)
    with tempfile.TemporaryDirectory() as folder:
        given, made = Path(folder, "module.py"), Path(folder, "module.mpy")
        given.write_text(source, "utf-8")
        options = [
            "-s",
            name or traceback_names([path])[path],
            *([f"-march={march}"] if march else []),
        ]
        compiler = mpy_cross.run(*options, "-o", made, given, stderr=subprocess.PIPE, text=True)
        complaint = compiler.communicate()[1]
        if compiler.returncode:
            raise UserError(f"{path} does not compile:\n{complaint.replace(str(given), path)}")
        return first_lines_only(made.read_bytes())


def pack(members: Mapping[str, bytes], deflated: Collection[str] = ()) -> Bundle:
    modules = {path: content for path, content in members.items() if path.endswith(".mpy")}
    page = {PurePosixPath(path).name: members[path] for path in members if path not in modules}
    tail, constants = bundle_format.lay_out(modules, deflated)
    head = (sources.package_dir("weighgate_fw") / "bundle.py").read_text("utf-8")
    for name, value in constants.items():
        head = head.replace(f"{name} = const(0)", f"{name} = const({value})")
    return Bundle(compile_module(_HEAD, head, None) + tail, page)
