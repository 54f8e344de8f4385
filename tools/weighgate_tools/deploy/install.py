"""The steps of an installation, in an order that power may fail at any point of.

No code that runs is touched until the new bundle lies whole beside it. Then one rename of
versions.json offers it to main.py for a trial. Where the flash cannot hold two whole versions, the
pages give way, the new one first, and `copy_page` follows the trial.
"""

import json
from collections.abc import Iterable
from typing import Any

from weighgate_tools import sources
from weighgate_tools.board_build import Bundle, owner
from weighgate_tools.deploy.board import INCOMING, Board, Progress
from weighgate_tools.errors import UserError

CONFIG = "/config.json"
REPLACED_CONFIG = "/config.replaced.json"
REPLACED_MAIN = "/main.replaced.py"
_MAIN = "/main.py"
_STATE = "/versions.json"
_CHECKED_COPY = "/data/checked.jsonl"
_BLOCK_BYTES = 4096
_SPARE_BYTES = 6 * _BLOCK_BYTES  # for the small files, and littlefs's own copies

Files = dict[str, bytes]  # by name, in the root folder


def copy_bundle(board: Board, bundle: Bundle, progress: Progress | None = None) -> Files:
    """Returns the files of either version's page that there is no room for until the trial ends."""
    _remove_leftovers(board, bundle.name)
    code = _missing(board, {f"{bundle.name}.mpy": bundle.content})
    page = _missing(board, bundle.page_files())
    if code:
        board.call("discard", _CHECKED_COPY)  # it holds for the old version only, and takes room
    free = board.call("free_bytes") - _SPARE_BYTES
    if not (code or page) or _room_for(code | page) <= free:
        _copy(board, code | page, progress)
        return {}

    sizes = {file: board.call("os.stat", f"/{file}")[6] for file in _list(board) if owner(file)}
    pages = [file for file in sizes if not file.endswith(".mpy")]
    # In the trial only the code must be there; after it, nothing of the old version.
    outdated = [file for file in sizes if owner(file) != bundle.name or file in code]
    lacking = max(
        _room_for(code) - free - _stored_bytes(sizes[file] for file in pages),
        _room_for(code | page) - free - _stored_bytes(sizes[file] for file in outdated),
    )
    if lacking > 0:
        free += _SPARE_BYTES
        raise UserError(
            f"the new version needs {(free + lacking) // 1024} KB of flash, and {free // 1024} KB "
            "are free; lower weighings.capacity, or remove files that are not weighgate's"
        )
    set_aside = {}
    if _room_for(code) > free:
        set_aside = {file: board.read(f"/{file}") or b"" for file in pages}
        for file in pages:
            board.call("os.remove", f"/{file}")
    _copy(board, code, progress)
    return set_aside | page


def copy_page(board: Board, owed: Files, progress: Progress | None = None) -> None:
    """After the trial: the version that stays gets its page, in the room that the other leaves."""
    current = _current(board)
    _remove_leftovers(board, current)
    _copy(board, {file: owed[file] for file in owed if owner(file) == current}, progress)


def _missing(board: Board, files: Files) -> Files:
    return {file: files[file] for file in files if not board.holds(f"/{file}", files[file])}


def _room_for(files: Files) -> int:
    return _stored_bytes(map(len, files.values()))


def _stored_bytes(sizes: Iterable[int]) -> int:
    """littlefs gives a file whole blocks, and links them with 8 bytes of each, on average."""
    return sum(-(-size // (_BLOCK_BYTES - 8)) for size in sizes) * _BLOCK_BYTES


def _copy(board: Board, files: Files, progress: Progress | None) -> None:
    before, total = 0, sum(map(len, files.values()))

    def report(done: int, _: int) -> None:
        if progress:
            progress(before + done, total)

    for file, content in files.items():
        board.put(f"/{file}", content, report)
        before += len(content)


def replace_config(board: Board, content: bytes) -> bool:
    """Returns whether another was there. It may hold changes made on the page, so it is kept."""
    old = board.read(CONFIG)
    if old and old != content:
        board.put(REPLACED_CONFIG, old)
    board.put(CONFIG, content)
    return bool(old) and old != content


def switch_over(board: Board, bundle: Bundle) -> bool:
    """Returns whether another program's main.py had to be set aside."""
    old_main = board.read(_MAIN) or b""
    foreign = bool(old_main) and _STATE.encode() not in old_main
    if foreign:
        board.put(REPLACED_MAIN, old_main)
    current = _current(board) or bundle.name
    trial = {} if current == bundle.name else {"trial": bundle.name}
    _save_state(board, current=current, **trial)
    board.put(_MAIN, sources.MAIN_PY.read_bytes())
    return foreign


def _remove_leftovers(board: Board, wanted: str | None) -> None:
    current = _current(board)
    if current and "trial" in _state(board):
        _save_state(board, current=current)  # first, so that no trial's bundle is ever missing
    for file in _list(board):
        if owner(file) not in (None, current, wanted) or f"/{file}" == INCOMING:
            board.call("os.remove", f"/{file}")


def _list(board: Board) -> list[str]:
    return list(board.call("os.listdir", "/"))


def _current(board: Board) -> str | None:
    name = _state(board).get("current")
    return name if f"{name}.mpy" in _list(board) else None


def _state(board: Board) -> dict[str, Any]:
    try:
        return dict(json.loads(board.read(_STATE) or b"{}"))
    except (ValueError, TypeError):
        return {}


def _save_state(board: Board, **names: str) -> None:
    board.put(_STATE, json.dumps({"version": 1, **names}).encode())
