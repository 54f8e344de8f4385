"""Putting a backup into a module. The whole of it is checked before anything is sent.

Calibration belongs to one module on one load cell, so it is restored only when asked for. Line
settings never are: the replacement already answers at the configured ones.
"""

from weighgate.drivers.rows import CALIBRATES, SAVED, WEIGHTLESS, WRITABLE
from weighgate.errors import Refusal
from weighgate.maintenance.actions import encode_arguments, perform
from weighgate.maintenance.backup import FORMAT, VERSION
from weighgate.maintenance.claim import Claim, require_confirmation
from weighgate.maintenance.writing import apply, plan

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.drivers.rows import Action
    from weighgate.maintenance.link import Link
    from weighgate.needs import Maintaining


def _bad_backup(problem: str) -> Refusal:
    return Refusal("bad-backup", problem, 422)


def _channels(link: "Link", document: "dict[str, object]") -> list:
    if document.get("format") != FORMAT:
        raise _bad_backup("this is not a module's backup")
    if document.get("version") != VERSION:
        raise _bad_backup("only version %d of the backup format is known here" % VERSION)
    model = link.module.config["model"]
    if document.get("model") != model:
        raise _bad_backup(
            "the backup is of a %s, not a %s" % (str(document.get("model"))[:32], model)
        )
    channels = document.get("channels")
    if not isinstance(channels, list) or len(channels) != len(link.module.channels):
        raise _bad_backup("the backup must list %d channels" % len(link.module.channels))
    return channels


def _part(link: "Link", saved: "Any", key: str) -> dict:
    part = saved.get(key, {}) if isinstance(saved, dict) else None
    if not isinstance(part, dict):
        raise _bad_backup("channel %d has no sound %s" % (link.channel, key))
    traits = SAVED | CALIBRATES if key == "calibration" else SAVED
    names = [
        row.name
        for _, rows in link.table.PARAMETERS
        for row in rows
        if row.traits & (SAVED | CALIBRATES) == traits
    ]
    for name in part:
        if name not in names:
            raise _bad_backup("%s does not belong in the %s" % (name[:64], key))
    return part


async def restore(gateway: "Maintaining", link: "Link", document: "dict[str, object]") -> dict:
    channels = _channels(link, document)
    with_calibration = document.get("with_calibration") is True
    if with_calibration:
        require_confirmation(document.get("confirm"), "restoring a calibration")
    changed: list[str] = []
    skipped: list[str] = []
    async with Claim(gateway, link, "a restore") as claim:
        plans = []
        for index, saved in enumerate(channels):
            link.channel = index + 1
            plans.append(await _plan(link, saved, with_calibration, skipped))
        for index, (raws, actions) in enumerate(plans):
            link.channel = index + 1
            names: list[str] = []
            try:
                await apply(claim, raws, names)
                for action, arguments in actions:
                    await perform(claim, action, arguments)
                    names += [each.name for each in action.arguments]
            except Refusal as error:
                error.details = {"changed": changed}
                raise
            finally:
                prefix = "channel %d " % link.channel if len(channels) > 1 else ""
                changed += [prefix + name for name in names]
    notices = [claim.notice] if claim.notice else []
    if changed and (skipped or not any(saved.get("calibration") for saved in channels)):
        notices.append("the module keeps its own calibration: check it with a known weight")
    return {"changed": changed, "skipped": skipped, "notice": "; ".join(notices) or None}


async def _plan(
    link: "Link", saved: "Any", with_calibration: bool, skipped: "list[str]"
) -> "tuple[dict[str, int], list[tuple[Action, list[int]]]]":
    """The raw values to write, and then the actions to perform."""
    given = dict(_part(link, saved, "settings"))
    calibration = dict(_part(link, saved, "calibration"))
    if not with_calibration:
        skipped += sorted(calibration)
        calibration = {}
    for _, row in link.parameters():
        if row.name in calibration and row.traits & WRITABLE:
            given[row.name] = calibration.pop(row.name)
    raws = await plan(link, given, may_keep=True)
    actions = []
    for action in link.actions():
        if action.traits & WEIGHTLESS and all(
            each.name in calibration for each in action.arguments
        ):
            arguments = {each.name: calibration.pop(each.name) for each in action.arguments}
            actions.append((action, await encode_arguments(link, action, arguments)))
    skipped += sorted(calibration)  # this protocol has no way to set them
    return raws, actions
