"""A stamp for each channel, which is another after anything that may have changed its counts.

A backup carries the stamps that it was true of. They follow the wiring, and not the scale.
"""

import json
import os

from weighgate.state import ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from weighgate.scales.scale import Scale
    from weighgate.storage import Store


def read(store: "Store", channels: "Sequence[Scale]") -> "list[list[int]]":
    """Of each: this gateway, the channel's source, and its last change or 0."""
    head = ledger.read_head(store)
    sources = [ledger.true_of(head, each)[0] for each in channels]
    stored = {key[1]: text for key, text in ledger.lines(store) if key[0] == "stamp"}
    return [[head["first"], at, json.loads(stored.get(at, "[[], 0]"))[1]] for at in sources]


def holds(stamp: object, present: "list[int]") -> bool:
    """A stamp of another gateway's, or none, holds until this one has changed the channel."""
    is_ours = isinstance(stamp, list) and stamp[:1] == present[:1]
    return stamp == present or not (is_ours or present[2])


def renew(store: "Store", channel: "Scale", back_to: "int | None" = None) -> int:
    """Returns the change before, which `back_to` takes if nothing was changed after all."""
    _, source, before = read(store, [channel])[0]
    change = int.from_bytes(os.urandom(3), "big") + 1 if back_to is None else back_to
    texts = {("stamp", source): change and json.dumps([[], change])}
    ledger.rewrite(store, ledger.read_head(store), texts, bool)
    return before
