"""Handing a backup to the gateway, whose job the restore then is."""

import json
from collections.abc import Iterator
from typing import Any

from weighgate_tools.client import Client, Refused
from weighgate_tools.site_backup.document import SiteBackup

PATH = "/api/restore"
UNFINISHED = ("running", "waiting")
_PART_BYTES = 1000  # a board needs four times that to read one

Json = dict[str, Any]


def progress(gateway: Client) -> Json | None:
    """None from a firmware that has no such job."""
    try:
        return gateway.request("GET", PATH)
    except Refused as refusal:
        if refusal.status != 404:
            raise
        return None


def parts(backup: SiteBackup) -> Iterator[Json]:
    """All but the configuration, in small bodies. An entry is never split."""
    yield {"in_doubt": backup["in_doubt"]}
    for kind, entries in backup.items():
        part: Json = {}
        for key, value in entries.items() if isinstance(entries, dict) and kind != "config" else ():
            if part and len(json.dumps(part | {key: value})) > _PART_BYTES:
                yield {kind: part}
                part = {}
            part[key] = value
        if part:
            yield {kind: part}


def begin(gateway: Client, backup: SiteBackup, config: Json, with_calibration: bool) -> Json:
    """Nothing changes before the last request, whose answer is that of a saved configuration."""
    options = {"options": {"with_calibration": with_calibration}}
    upload = gateway.request("POST", f"{PATH}/parts", options)["upload"]
    for part in parts(backup):
        gateway.request("POST", f"{PATH}/parts?upload={upload}", part)
    return gateway.request("POST", f"{PATH}?upload={upload}", config)
