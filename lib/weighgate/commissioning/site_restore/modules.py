"""A module's step of a restore. A Refusal means that it is worth another try."""

import json

from weighgate.commissioning.basics import open_link
from weighgate.commissioning.parts import Part
from weighgate.commissioning.site_restore.files import entries, write_report
from weighgate.compat import sleep_ms
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.polling.command import NoReply, NotSent
from weighgate.serve.http.replies import dumps, no_memory
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.site_restore.job import Job
    from weighgate.polling.module import Module

_DOUBT = "weighgate.scales.doubt"
_PASSING = ("busy", "storage", "unknown-outcome")
_TRIES = 3


def _saved(job: "Job", module: "Module") -> "Any":
    found = {}
    for kind, key, text in entries(job.gateway.store):
        if (kind, key) in (("modules", module.name), ("options", "with_calibration")):
            found[kind] = json.loads(text)
    found["modules"].update(with_calibration=found.get("options", True), confirm=True)
    return found["modules"]


async def read(job: "Job", module: "Module") -> "list[str] | None":
    """Each channel's settings, as JSON with every fraction as text."""
    try:
        link = open_link(module)
        with Part("weighgate.commissioning.backup.saving") as saving:
            return (await saving.back_up(link, _as_text))["channels"]
    except (Refusal, MemoryError) as error:
        _leave_in_doubt(job, module, error)
        return None


def _as_text(held: "Any") -> str:
    return json.dumps({part: {it: _plain(held[part][it]) for it in held[part]} for part in held})


async def differs(job: "Job", module: "Module", channels: "list[str]") -> bool:
    """On a new board it mostly does not. Another calibration than the backup's is a change."""
    saved = _saved(job, module)
    is_other = saved.get("model") != module.config["model"]
    for index, scale in enumerate(module.channels):
        held = json.loads(channels.pop(0))
        try:
            wanted = saved["channels"][index]
            unequal = [
                (part, name)
                for part in held
                for name in wanted[part]
                if _plain(wanted[part][name]) != held[part].get(name)
            ]
        except (KeyError, IndexError, TypeError):
            return True  # its restore will say what is wrong
        if scale and any(part == "calibration" and name in held[part] for part, name in unequal):
            load("weighgate.state.stamps").renew(job.gateway.store, scale)
            await sleep_ms(0)  # ten such writes in a row could outlast the watchdog
        is_other = is_other or bool(unequal)
    return is_other


async def restore(job: "Job", module: "Module") -> None:
    name, notes = module.name, []
    try:
        link, saved = open_link(module), _saved(job, module)
        with Part("backup.restore") as restoring:
            outcome = await shallow(restoring.restore(job.gateway, link, saved))
    except (Refusal, MemoryError) as error:
        return _leave_in_doubt(job, module, error)
    if outcome["skipped"]:
        notes.append(
            "%s did not get back these settings: %s" % (name, ", ".join(outcome["skipped"]))
        )
    if outcome["notice"]:
        notes.append("%s: %s" % (name, outcome["notice"]))
    if notes:
        write_report(job.gateway.store, "failed", notes)


def _leave_in_doubt(job: "Job", module: "Module", error: "Refusal | MemoryError") -> None:
    """Or raises, if another try may do. A heap that is short three times will stay so."""
    if isinstance(error, MemoryError):
        error = no_memory()
    if error.code == "no-memory":
        job.shortages += 1
        if job.shortages < _TRIES:
            raise error
    is_silent = isinstance(error, (NotSent, NoReply)) and error.code != "streaming"
    if is_silent or error.code in _PASSING:
        raise error
    note = "the settings of %s were not restored: %s" % (module.name, error.message)
    write_report(job.gateway.store, "failed", [note])
    doubt = load(_DOUBT)
    for scale in filter(None, module.channels):
        reason = "its module's settings were not restored" + doubt.WAY_OUT
        doubt.Doubts(job.gateway.site, None).add(scale, reason)


def _plain(value: object) -> str:
    """The file has each fraction as text."""
    return dumps(value).replace('"', "")
