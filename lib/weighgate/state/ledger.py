"""data/state.jsonl: all that is stored about the scales, changed whole or not at all.

Each line is a CRC, a kind, a scale's lasting number (0 for the site) and JSON. That is a value,
and what it was true of: the numbers of the channels behind the scale. The first line says which
numbers each id has now. Damage is never written over: it leaves a line of the kind "lost".
"""

import json
import os
from binascii import crc32

from weighgate import storage
from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.ondemand import load, may_drop

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator, Sequence
    from typing import Any, TypedDict

    from weighgate.scales.scale import Scale
    from weighgate.storage import Store

    class Head(TypedDict):
        version: int
        first: int  # a scale's uid is this plus its number, so no two gateways share one
        next: int  # the lowest number that was never given
        numbers: list[int]  # by id. Beyond their end, a scale's number is its id
        sources: list[int]  # the same for each scale's channel: it changes with the wiring
        copy: int  # names the copy of the configuration that these are true of; 0 for none
        given: int  # the CRC of that configuration, as it was given
        earlier: dict[str, int]  # the CRC of each file of an earlier release that was taken in

    Key = tuple[str, int]  # kind and number
    Change = tuple[str, Scale | None, Any]  # kind, scale and value; None removes it

FILE = "state.jsonl"
VERSION = const(1)
LOST = ("lost", 0)
# Ends each stored doubt. `scales.doubt` would bring the gateway's code into a start's check.
WAY_OUT = ": calibrate it, or check its reading and mark it as checked"
_SOMETHING = "[[], 1]"
_HEAD, _END = ("head", 0), ("end", 0)


def lines(store: "Store") -> "Iterator[tuple[Key, str]]":
    """Each sound line's key and JSON, and last LOST if there was more. Read it to its end."""
    is_whole, key = True, None
    try:
        with open(store.path(FILE), "rb") as file:
            for line in file if may_drop else load("weighgate.read_ahead").lines(file):
                if line[:8] != _crc(line[8:]):
                    is_whole = False
                    continue
                kind, number, text = line[9:-1].decode().split(" ", 2)
                key = kind, int(number)
                if key != _END:
                    yield key, text
    except OSError:
        if key is None and not any(name.startswith("config-") for name in file_names(store)):
            return  # nothing was ever stored
    if not is_whole or key != _END:
        yield LOST, _SOMETHING


def file_names(store: "Store") -> "list[str]":
    try:
        return os.listdir(store.path(""))
    except OSError:
        return []


def _crc(data: bytes) -> bytes:
    return ("%08x" % crc32(data)).encode()


def read_head(store: "Store") -> "Head":
    """A new one if there is none. The other lines then belong to nobody."""
    found = [json.loads(text) for key, text in lines(store) if key == _HEAD]
    if found and found[0]["version"] == VERSION:
        return found[0]
    first = int.from_bytes(os.urandom(3), "big") << 5
    head: Any = {"version": VERSION, "first": first, "next": 129, "copy": 0, "given": 0}
    return dict(head, numbers=[], sources=[], earlier={}, is_new=True)  # type: ignore[return-value]


def look_up(numbers: "list[int]", scale_id: int) -> int:
    return numbers[scale_id] if scale_id < len(numbers) else scale_id


def true_of(head: "Head", scale: "Scale | None") -> "list[int]":
    return [look_up(head["sources"], each.id) for each in scale.channels()] if scale else []


def key_of(head: "Head", kind: str, scale: "Scale | None") -> "Key":
    return kind, look_up(head["numbers"], scale.id) if scale else 0


def read(store: "Store", kind: str, scale: "Scale | None" = None) -> "tuple[Any, Any, Any]":
    """The value or None, what it was true of, and what the scale is now."""
    head = read_head(store)
    wanted = None if "is_new" in head else key_of(head, kind, scale)
    found = [json.loads(text) for key, text in lines(store) if key == wanted]
    was, value = found[0] if found else (None, None)
    return value, was, true_of(head, scale)


def write(store: "Store", changes: "Iterable[Change]", whole: "Sequence[str]" = ()) -> bool:
    """All of them or none. Of the kinds in `whole`, no others stay. False if nothing changes."""
    head, texts = read_head(store), {}
    for kind, scale, value in changes:
        text = None if value is None else json.dumps([true_of(head, scale), value])
        texts[key_of(head, kind, scale)] = text
    same, is_gone = 0, False
    for key, text in () if "is_new" in head else lines(store):
        same += texts.get(key) == text
        is_gone = is_gone or texts.get(key, None if key[0] in whole else text) != text
    if not is_gone and same == len([text for text in texts.values() if text]):
        return False
    rewrite(store, head, texts, lambda key: key[0] not in whole)
    return True


def rewrite(store: "Store", head: "Any", texts: "dict[Key, Any]", stays: "Any") -> None:
    """With these `texts` in place of their lines, and those others for which `stays(key)`."""
    try:
        if store.problem:
            raise OSError(store.problem)
        storage.replace_file(store.path(FILE), _merged(store, head, texts, stays))
    except OSError as error:
        raise Refusal("storage", "it could not be saved, so nothing changed: %s" % error, 507)


def _merged(
    store: "Store", head: "Any", texts: "dict[Key, Any]", stays: "Any"
) -> "Iterator[bytes]":
    is_new = head.pop("is_new", False)
    yield _line(_HEAD, json.dumps(head))
    for key, text in lines(store):
        if is_new or key == LOST:
            texts.setdefault(LOST, _SOMETHING)
        if not is_new and key != _HEAD and key not in texts and stays(key):
            yield _line(key, text)
    for key in texts:
        if texts[key]:
            yield _line(key, texts[key])
    yield _line(_END, "")


def _line(key: "Key", text: str) -> bytes:
    rest = (" %s %d %s\n" % (key[0], key[1], text)).encode()
    return _crc(rest) + rest
