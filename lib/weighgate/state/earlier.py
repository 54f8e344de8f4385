"""Takes into the ledger the files in which earlier releases kept the same things.

They stay until the start is sure to hold, for the release before to fall back on. Each is taken in
once, and again only if that release has changed it.
"""

import json

from weighgate.features.table import having
from weighgate.scales.doubt import WAY_OUT
from weighgate.scales.scale import TARE_LOST
from weighgate.state import copies, ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.scales.scale import Scale
    from weighgate.scales.table import ScaleSite
    from weighgate.state.ledger import Change
    from weighgate.storage import Store


def take_in(site: "ScaleSite", store: "Store", names: "list[str]") -> None:
    head = ledger.read_head(store)
    sums = {name: copies.checksum(store.path(name)) for name in names}
    fresh = [name for name in names if head["earlier"].get(name) != sums[name]]
    changes: list[Change] = []
    for name, read in (
        ("tares.json", _tares),
        ("calibrations.json", _undos),
        ("doubts.json", _doubts),
    ):
        if name in fresh:
            try:
                changes += list(read(site, store.read_json(name)))
            except (ValueError, LookupError, TypeError, AttributeError):
                reason = TARE_LOST if read is _tares else name + " could not be read" + WAY_OUT
                changes += [("doubt", scale, reason) for scale in site.scales]
                changes += [("plc", None, {"unsure": True})] * (read is _tares)
    for feature in having("earlier"):
        if any(scale.kind == feature.path("")[:-1] for scale in site.scales):
            changes = feature.load("earlier").read(site, store, fresh) + changes
    texts = {}
    for kind, scale, value in changes:
        text = json.dumps([ledger.true_of(head, scale), value])
        texts[ledger.key_of(head, kind, scale)] = text
    if fresh:
        head["earlier"] = sums
        ledger.rewrite(
            store, head, texts, lambda key: key[0] != "tare" or "tares.json" not in fresh
        )


def source_of(scale: "Scale") -> list:
    if scale.module is None:
        return sorted(member.id for member in scale.members)
    return [scale.module.name, scale.channel()]


def _tares(site: "ScaleSite", saved: "Any") -> "Iterator[Change]":
    if saved["version"] != 1:
        raise ValueError
    (sequence, result), behind = saved["plc"], saved["behind"]
    request = saved.get("plc_request") or (0, 0, 0)
    if [each for each in [sequence, result] + list(request[:2]) if each >> 16] or request[
        2
    ] >> 31 not in (0, -1):
        raise ValueError
    memory = {"sequence": sequence, "result": result, "request": saved.get("plc_request")}
    yield "plc", None, dict(memory, unsure=behind)
    for scale_id, counts, decimals, unit, source in saved["tares"]:
        scale = site.scales.get(scale_id)
        if scale and source_of(scale) == source:
            yield "tare", scale, "unsure" if behind else [counts, decimals, unit, False]


def _undos(site: "ScaleSite", saved: "Any") -> "Iterator[Change]":
    if saved and saved["version"] != 1:
        raise ValueError
    for name, model, channel, undo in saved["running"] if saved else ():
        for scale in site.scales:
            if (
                scale.module
                and scale.module.config["model"] == model
                and source_of(scale) == [name, channel]
            ):
                yield "undo", scale, undo


def _doubts(site: "ScaleSite", saved: "Any") -> "Iterator[Change]":
    if saved["version"] != 1:
        raise ValueError
    doubts = {key: why + "" for key, why in saved["doubts"].items()}
    for scale in site.scales:
        for key in [str(scale.id)] + (["%s/%d" % tuple(source_of(scale))] if scale.module else []):
            if key in doubts:
                yield "doubt", scale, doubts[key]
