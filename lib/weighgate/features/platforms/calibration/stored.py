"""A platform's calibration as a document, and as the ledger has it.

The ledger holds the present calibration and the one before, with their cells in the order of the
channels that they were true of. It is written before the platform changes.
"""

from weighgate.compat import const
from weighgate.features.platforms.scale import INTERVAL
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Stored
    from weighgate.scales.scale import Scale

VERSION = const(1)
KIND = "platforms"
_LEDGER = "weighgate.state.ledger"
CHANGED = const(-1)  # in place of a form


def source(member: "Scale") -> str:
    assert member.module is not None
    return "%s/%d" % (member.module.name, member.channel())


def describe(platform: "Platform") -> "Stored":
    return {
        "version": VERSION,
        "calibrated": platform.calibrated,
        "corners": platform.corners,
        "shift": str(platform.shift * platform.interval_atoms // INTERVAL),
        "cells": [
            {
                "member": cell.member.id,
                "source": source(cell.member),
                "form": cell.form,
                "zero": cell.zero,
                "factor": str(cell.factor),
            }
            for cell in platform.cells
        ],
    }


def read_before(platform: "Platform") -> "Stored | None":
    saved, was, now = load(_LEDGER).read(platform.store, KIND, platform)
    try:
        return carry_over(platform, saved, was, now)[1]
    except (ValueError, KeyError, TypeError):
        return None


def carry_over(platform: "Platform", saved: "Any", was: "list[int]", now: "list[int]") -> "Any":
    """Both documents, with each cell under its present id. One that is new here has CHANGED."""
    if len(was) != len(now):
        raise ValueError
    spare = [index for index, each in enumerate(was) if each not in now]
    places = [was.index(each) if each in was else spare.pop() for each in now]
    for document in filter(None, saved):
        cells = document["cells"] = [document["cells"][place] for place in places]
        for cell, member, place, channel in zip(cells, platform.members, places, now):
            cell["member"], cell["source"] = member.id, source(member)
            cell["form"] = cell["form"] if was[place] == channel else CHANGED
    return saved


def for_ledger(platform: "Platform", document: "Any") -> "Any":
    """An id or a module's name would not stay true."""
    cells = []
    for member in platform.members if document else ():
        (cell,) = [each for each in document["cells"] if each["member"] == member.id]
        form = cell["form"] if cell["source"] == source(member) else CHANGED
        cells.append({"form": form, "zero": cell["zero"], "factor": cell["factor"]})
    return document and dict(document, cells=cells)


def save(
    platform: "Platform", now: "Stored", before: "Stored | None", more: "Sequence[Any]" = ()
) -> None:
    """With `more` changes for the ledger, which hold only together with it."""
    both = [for_ledger(platform, now), for_ledger(platform, before)]
    # A line that holds nothing would still count as a calibration when the configuration changes.
    holds = any(it and (it["calibrated"] or it["shift"] != "0") for it in both)
    load(_LEDGER).write(platform.store, [(KIND, platform, both if holds else None)] + list(more))
