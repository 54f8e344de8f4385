"""Makes a board's modules take less heap, so that their source can stay readable.

Imported code lives in the heap, and MicroPython never frees a name once it has seen it. So the
build folds constants, drops what nothing mentions, joins modules that load together, and maps
names onto a few short ones. `origins` finds the source of a line in a traceback.
"""

import ast
import contextlib
import hashlib
import json
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path

from weighgate_tools import sources
from weighgate_tools.shrink.fold import fold_constants
from weighgate_tools.shrink.gather import spell_out_gathers
from weighgate_tools.shrink.merge import GROUPS as GROUPS
from weighgate_tools.shrink.merge import groups_of, merge, parts_of
from weighgate_tools.shrink.prune import prune
from weighgate_tools.shrink.rename import rename
from weighgate_tools.shrink.syntax import strip_types, unparse_on_same_lines
from weighgate_tools.shrink.table_words import words_as_bytes


def shrink(modules: Mapping[str, str]) -> dict[str, str]:
    """`modules` is the whole program for MicroPython: each module's source by its path."""
    # This takes seconds, so up to 256 results are kept.
    passes = [path.read_text("utf-8") for path in sorted(Path(__file__).parent.glob("*.py"))]
    key = _digest([modules, passes])
    cached = sources.cache_dir("shrunk") / f"{key[:2]}.json"
    with contextlib.suppress(OSError, ValueError, KeyError):
        return dict(json.loads(cached.read_bytes())[key])
    shrunk = _shrink(modules)
    with contextlib.suppress(OSError):
        cached.write_text(json.dumps({key: shrunk}))
    return shrunk


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()


def traceback_names(paths: Collection[str]) -> dict[str, str]:
    """For each path, the fewest last words that no other module's name ends with.

    It takes flash, and stays in the heap.
    """
    words = {path: name.split(".") for name, path in _paths(paths).items()}
    endings = {
        path: [".".join(name[-count:]) for count in range(1, len(name) + 1)]
        for path, name in words.items()
    }
    uses = Counter(ending for own in endings.values() for ending in own)
    return {
        path: next((ending for ending in own if uses[ending] == 1), own[-1])
        for path, own in endings.items()
    }


def origins(modules: Mapping[str, str], file_name: str, line: int) -> list[tuple[str, int]]:
    """The paths and lines in `modules` that a line in a traceback of the shrunk program may be."""
    paths, lengths = _paths(modules), _lengths(modules)
    groups = groups_of({name: ast.parse(modules[path]) for name, path in paths.items()})
    joined = {member for host in groups if host in paths for member in groups[host]}
    return [
        (paths[module], line - offset)
        for host, path in paths.items()
        if f".{host}".endswith("." + file_name) or path.endswith("/" + file_name)
        if host not in joined
        for module, offset in parts_of(host, lengths, groups)
        if 0 < line - offset <= lengths[module]
    ]


def _paths(modules: Collection[str]) -> dict[str, str]:
    return {path[:-3].replace("/", ".").removesuffix(".__init__"): path for path in modules}


def _lengths(modules: Mapping[str, str]) -> dict[str, int]:
    return {name: len(modules[path].splitlines()) for name, path in _paths(modules).items()}


def _shrink(modules: Mapping[str, str]) -> dict[str, str]:
    paths = _paths(modules)
    program = {name: ast.parse(modules[path], path) for name, path in paths.items()}
    for tree in program.values():
        strip_types(tree)
    spell_out_gathers(program)
    fold_constants(program)
    prune(program)
    merge(program, _lengths(modules))
    rename(program)
    words_as_bytes(program)
    return {paths[name]: unparse_on_same_lines(tree) for name, tree in program.items()}
