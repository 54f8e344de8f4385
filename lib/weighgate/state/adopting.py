"""Brings the ledger in line with a changed configuration, at the first start that meets it.

The copy is written, then the ledger, then any conversion goes back into the file itself. Until the
gateway has started the old ledger is kept, so a power cut or a failed start loses nothing.
"""

import json
import os

from weighgate.config import ConfigError, load_file
from weighgate.config.parts import part
from weighgate.config.problems import NO_MEMORY, to_text
from weighgate.ondemand import load
from weighgate.state import copies, ledger
from weighgate.state.ledger import WAY_OUT
from weighgate.storage import discard, replace_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.shapes import Config, Written
    from weighgate.state.changes import Changes
    from weighgate.storage import Store

_UNKNOWN = "the configuration has changed, and the one before could not be read" + WAY_OUT


def foresee(store: "Store", config: "Config", path: str) -> "list[str]":
    """What `adopt` will do, in words. A restore brings its own tares and calibrations."""
    old = not _restore_mark(path) and _running(store, ledger.read_head(store)["copy"])
    return load("weighgate.state.changes").Changes(store, old, config).words if old else []


def adopt(store: "Store", path: str, config: "Config", feed: "Callable[[], None]") -> "list[str]":
    """Returns what it did, in words. The file may be another afterwards. OSError or Refusal.

    `feed` is for the watchdog: with the largest site, each step takes seconds.
    """
    head: Any = ledger.read_head(store)
    if copies.exists(store.path(copies.BEFORE)):
        if head["given"] == copies.checksum(path) and copies.exists(
            copies.path_of(store, head["copy"])
        ):
            copies.copy(copies.path_of(store, head["copy"]), path)  # all else was done
            return []
        roll_back(store)
        head = ledger.read_head(store)
    mark = _restore_mark(path)
    changes = _compare(store, head["copy"], config, feed)
    feed()
    texts: Any = {}
    if changes:
        head, texts = changes.head, changes.texts
    elif head["copy"] and head["given"] != copies.checksum(path):
        texts = _doubt_all(store, head, config)
        unbound = load("weighgate.state.start").unbound_after_loss(store, config)
        texts["unbound", 0] = unbound and json.dumps([[], unbound])
    if "is_new" in head and not list(ledger.lines(store)):
        ledger.rewrite(store, head, {}, bool)  # or a copy alone would say that it had been lost
    head["copy"], head["given"] = head["copy"] + 1, copies.checksum(path)
    target = copies.path_of(store, head["copy"])
    if mark:  # a backup's configuration means what it says
        texts["restore", 0] = json.dumps([[], {"crc": mark, "copy": head["copy"]}])
        texts["unbound", 0] = None
        replace_file(target, part("writer").rewritten(path, _amender(None)))
    elif changes and changes.settings.converted or any("_uid" in it for it in config["scales"]):
        replace_file(target, part("writer").rewritten(path, _amender(changes)))
    else:
        copies.copy(path, target)
    feed()
    if changes:
        copies.copy(store.path(ledger.FILE), store.path(copies.BEFORE))
    ledger.rewrite(store, head, texts, lambda key: not (changes and key in changes.dropped))
    copies.copy(target, path)
    return changes.words if changes and not mark else []


def _compare(store: "Store", number: int, config: "Config", feed: "Callable[[], None]") -> "Any":
    """None without room for both: or a site that is too large could never be replaced."""
    try:
        old = _running(store, number)
        feed()
        return load("weighgate.state.changes").Changes(store, old, config) if old else None
    except MemoryError:
        return None


def roll_back(store: "Store") -> None:
    """To the ledger of the configuration that last started."""
    if copies.exists(store.path(copies.BEFORE)):
        getattr(os, "replace", os.rename)(store.path(copies.BEFORE), store.path(ledger.FILE))


def give_way(store: "Store", path: str) -> bool:
    """Put back the configuration that last started, if the gateway itself saved the present one."""
    if not copies.exists(store.path(copies.SAVED)):
        return False
    try:
        roll_back(store)
        copies.copy(copies.path_of(store, ledger.read_head(store)["copy"]), path)
    except OSError:
        return False
    discard(store.path(copies.SAVED))
    return True


def _restore_mark(path: str) -> "str | None":
    """The first key of a configuration that `commissioning.site_restore` has saved."""
    with open(path, "rb") as file:
        words = file.read(64).split(b'"')
    return words[3].decode() if words[1:2] == [b"_restore"] and words[4:] else None


def _running(store: "Store", number: int) -> "Config | None":
    try:
        return load_file(copies.path_of(store, number)) if number else None
    except OSError:
        return None
    except ConfigError as error:
        if NO_MEMORY in error.problems:
            raise MemoryError
        return None


def _doubt_all(store: "Store", head: "Any", config: "Config") -> "Any":
    """Nothing tells which scale is which, so each keeps what its id had, in doubt."""
    for scale in config["scales"]:
        for numbers in head["numbers"], head["sources"]:
            if scale["id"] < len(numbers) and not numbers[scale["id"]]:
                numbers[scale["id"]], head["next"] = head["next"], head["next"] + 1
    is_stored = [key for key, _ in ledger.lines(store) if key[1]]
    numbers = [ledger.look_up(head["numbers"], scale["id"]) for scale in config["scales"]]
    return {("doubt", number): json.dumps([[], _UNKNOWN]) for number in numbers if is_stored}


def _amender(changes: "Changes | None") -> "Any":
    """For one pass over the file: converts its weights, and takes the hints out."""
    seen: dict[str, int] = {}

    def amend(piece: "Written") -> None:
        piece.pop("_restore", None)
        for section, entry in piece.items():
            index = seen[section] = seen.get(section, -1) + 1
            if isinstance(entry, dict):
                entry.pop("_uid", None)
                converted = changes.settings.converted if changes else {}
                for place in [place for place in converted if place[:2] == (section, index)]:
                    _convert(entry[place[2]][place[3]] if place[2:] else entry, converted[place])

    return amend


def _convert(entry: "Any", wanted: "dict[str, tuple[str, str]]") -> None:
    for holder in [entry] + [it for it in entry.values() if isinstance(it, dict)]:
        for key in wanted:
            if (to_text(holder.get(key)) or "?")[-1] in "0123456789.":  # it has no unit
                holder[key] = wanted[key][1].encode()
