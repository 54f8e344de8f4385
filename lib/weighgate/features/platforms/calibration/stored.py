"""A platform's calibration as a document, and its file: data/platform-ID.json.

The file holds the present calibration and the one before. It is written whole, before the platform
changes, so a power cut leaves the old state or the new.
"""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.features.platforms.scale import INTERVAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Stored
    from weighgate.scales.scale import Scale

VERSION = const(1)
FILE = "platform-%d.json"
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
    try:
        return platform.store.read_json(FILE % platform.id)["before"]
    except (ValueError, KeyError, TypeError):
        return None


def save(platform: "Platform", now: "Stored", before: "Stored | None") -> None:
    try:
        saved = {"version": VERSION, "now": now, "before": before}
        platform.store.write_json(FILE % platform.id, saved)
    except OSError as error:
        raise Refusal("storage", "it could not be saved, so nothing changed: %s" % error, 507)
