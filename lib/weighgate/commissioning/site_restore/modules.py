"""A module's step of a restore. A Refusal means that it is worth another try."""

import json

from weighgate.commissioning.basics import open_link
from weighgate.commissioning.parts import Part
from weighgate.commissioning.site_restore.files import entries, write_report
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.polling.command import NoReply, NotSent
from weighgate.serve.http.replies import dumps
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.site_restore.job import Job
    from weighgate.polling.module import Module

_DOUBT = "weighgate.scales.doubt"
_PASSING = ("busy", "no-memory", "storage", "unknown-outcome")


async def restore_module(job: "Job", module: "Module") -> None:
    gateway, name = job.gateway, module.name
    if not module.online:
        raise Refusal("offline", "it does not answer")
    saved, with_calibration = None, True
    for kind, key, text in entries(gateway.store):
        if (kind, key) == ("modules", name):
            saved = json.loads(text)
        elif (kind, key) == ("options", "with_calibration"):
            with_calibration = json.loads(text) is True
    notes = []
    try:
        if saved and await _differs(job, module, saved):
            saved.update(with_calibration=with_calibration, confirm=True)
            link = open_link(module)
            with Part("backup.restore") as restoring:
                outcome = await shallow(restoring.restore(gateway, link, saved))
            if outcome["skipped"]:
                skipped = ", ".join(outcome["skipped"])
                notes.append("%s did not get back these settings: %s" % (name, skipped))
            if outcome["notice"]:
                notes.append("%s: %s" % (name, outcome["notice"]))
    except Refusal as error:
        is_silent = isinstance(error, (NotSent, NoReply)) and error.code != "streaming"
        if is_silent or error.code in _PASSING:
            raise
        notes.append("the settings of %s were not restored: %s" % (name, error.message))
        doubt = load(_DOUBT)
        for scale in filter(None, module.channels):
            reason = "its module's settings were not restored" + doubt.WAY_OUT
            doubt.Doubts(gateway.site, None).add(scale, reason)
    if notes:
        write_report(gateway.store, "failed", notes)


async def _differs(job: "Job", module: "Module", saved: "Any") -> bool:
    """On a new board it mostly does not. Another calibration than the backup's is a change."""
    link, changed = open_link(module), []

    def compare(held: "Any") -> bool:
        try:
            wanted = saved["channels"][link.channel - 1]
            unequal = [
                (part, name)
                for part in held
                for name in wanted[part]
                if _plain(wanted[part][name]) != _plain(held[part].get(name))
            ]
        except (KeyError, IndexError, TypeError):
            return True  # its restore will say what is wrong
        if any(part == "calibration" and name in held[part] for part, name in unequal):
            changed.append(module.channels[link.channel - 1])
        return bool(unequal)

    with Part("weighgate.commissioning.backup.saving") as saving:
        channels = (await saving.back_up(link, compare))["channels"]
    for scale in filter(None, changed):
        load("weighgate.state.stamps").renew(job.gateway.store, scale)
    return any(channels) or saved.get("model") != module.config["model"]


def _plain(value: object) -> str:
    """The file has each fraction as text."""
    return dumps(value).replace('"', "")
