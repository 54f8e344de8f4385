"""`weighgate backup` and `weighgate restore`: the whole site in one file."""

import argparse
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from weighgate_tools import client, gateway_list
from weighgate_tools.commands.check import describe_problems
from weighgate_tools.errors import UserError
from weighgate_tools.live_view import printable
from weighgate_tools.setup_dialogue import as_json, ask
from weighgate_tools.site_backup import document, job
from weighgate_tools.site_backup.restore import config_for, restore_state, without_weight

_GOING_DOWN_S = 1.5
_RESTART_S = 90
_LOOK_S = 0.5
_PATIENCE_S = 20  # with a restore that waits for something
_NEVER_HELD = (
    "No backup holds passwords, the token, the log of weighings, or a calibration that a module"
    " does not give out."
)


def register(subparsers: Any) -> None:
    backup = subparsers.add_parser(
        "backup",
        help="save the whole site in one file",
        description="Save the configuration, the tares, the platforms' calibrations and every"
        f" module's settings in one file. {_NEVER_HELD}",
    )
    backup.add_argument("--force", action="store_true", help="overwrite FILE")
    backup.set_defaults(run=run_backup)
    restore = subparsers.add_parser(
        "restore",
        help="put a site's backup onto a gateway",
        description="Put a site's backup onto a gateway, which restarts, and list what did not come"
        " back. The gateway keeps its own network settings and token.",
    )
    restore.add_argument("--yes", action="store_true", help="confirm without being asked")
    restore.add_argument(
        "--keep-calibration",
        action="store_true",
        help="leave the modules' calibrations alone, as after a change of load cells",
    )
    restore.set_defaults(run=run_restore)
    backup.add_argument("file", metavar="FILE", type=Path, help="for several gateways, a folder")
    either = restore.add_mutually_exclusive_group(required=True)
    either.add_argument("file", metavar="FILE", type=Path, nargs="?")
    either.add_argument(
        "--give-up",
        action="store_true",
        help="end an unfinished restore; the scales that it has not finished stay in doubt",
    )
    gateway_list.add_arguments(backup)
    client.add_connection_arguments(restore)


def run_backup(arguments: argparse.Namespace) -> None:
    if not gateway_list.is_list(arguments):
        return gateway_list.for_each(arguments, _back_up)

    def into_folder(gateway: gateway_list.Gateway) -> None:
        name = re.sub(r"[^\w.-]+", "_", gateway.url.removeprefix("http://")).strip("_")
        gateway.file = arguments.file / f"{name}.json"
        _back_up(gateway)

    gateway_list.named(arguments)  # so that a bad list leaves no folder
    try:
        arguments.file.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UserError(f"cannot make the folder {arguments.file}: {error.strerror}") from error
    gateway_list.for_each(arguments, into_folder)


def _back_up(arguments: gateway_list.Gateway) -> None:
    if arguments.file.exists() and not arguments.force:
        raise UserError(f"{arguments.file} exists: choose another name, or give --force")
    with client.connect(arguments) as gateway:
        backup = document.back_up(gateway)
    try:
        arguments.file.write_text(as_json(backup) + "\n", encoding="utf-8")
    except OSError as error:
        raise UserError(f"cannot write {arguments.file}: {error.strerror}") from error
    print(f"Saved {arguments.file}. {_NEVER_HELD}")
    for gap in backup["missing"]:
        _note(gap)


def run_restore(arguments: argparse.Namespace) -> None:
    if arguments.give_up:
        return _give_up(arguments)
    try:
        backup = document.parse(arguments.file.read_bytes())
    except OSError as error:
        raise UserError(f"cannot read {arguments.file}: {error.strerror}") from error
    warning = "this replaces the gateway's configuration and tares, and its modules' settings"
    if not arguments.yes and not sys.stdin.isatty():
        raise UserError(f"{warning}: confirm it with --yes")
    if not arguments.yes and ask(f"{warning.capitalize()}. Go on? [y/N]").lower() not in (
        "y",
        "yes",
    ):
        raise UserError("nothing was changed")
    with_calibration = not arguments.keep_calibration
    has_job = _end_earlier_restore(arguments)
    with client.connect(arguments) as gateway:
        config, left_out = config_for(backup, _present_config(gateway))
        try:
            if has_job:
                checked = job.begin(gateway, backup, config, with_calibration)["checked"]
            else:
                checked = gateway.request("PUT", "/api/config", config)["checked"]
        except client.Refused as refusal:
            if refusal.code != "bad-config":
                raise
            problems = refusal.reply["error"]["problems"]
            raise UserError(describe_problems(arguments.file, problems)) from refusal
    print("The gateway is restarting.", flush=True)
    status = _status_after_restart(arguments)
    if status["config_problems"] and "restore" not in status and (has_job or not checked):
        raise UserError(describe_problems(arguments.file, status["config_problems"]))
    for gap in [*left_out, *backup["missing"]]:
        _note(gap)
    if has_job:
        _report(arguments)
    else:
        with client.connect(arguments) as gateway:
            for gap in restore_state(gateway, backup, with_calibration):
                _note(gap)
    print(f"Restored. {_NEVER_HELD} Check each scale with a known weight.")


def _end_earlier_restore(arguments: argparse.Namespace) -> bool:
    """It may finish first. False if the firmware has no job for a restore."""
    with client.connect(arguments) as gateway:
        progress = job.progress(gateway)
    if progress and progress["state"] in job.UNFINISHED:
        print("An earlier restore is unfinished. Waiting for it.", flush=True)
        time.sleep(_GOING_DOWN_S)
        _follow(arguments)
        with client.connect(arguments) as gateway:
            gateway.request("DELETE", job.PATH)
    return progress is not None


def _follow(arguments: argparse.Namespace) -> None:
    """Until the job has ended, or has waited too long. It outlasts a power cut, and so do we."""
    moved_s, done = time.monotonic(), None
    while time.monotonic() - moved_s < _PATIENCE_S:
        progress = _status(arguments, lambda status: True).get("restore")
        if progress is None:
            return
        if progress["state"] == "running" or progress["done"] != done:
            moved_s, done = time.monotonic(), progress["done"]
        time.sleep(_LOOK_S)


def _report(arguments: argparse.Namespace) -> None:
    _follow(arguments)
    with client.connect(arguments) as gateway:
        progress = gateway.request("GET", job.PATH)
        for gap in [*progress["notes"], *without_weight(gateway)]:
            _note(gap)
    if progress["state"] in job.UNFINISHED:
        raise UserError(
            f"the restore is unfinished ({printable(str(progress['problem']))}). The gateway goes"
            " on by itself once it can; `weighgate restore --give-up` ends that"
        )
    if progress["state"] != "done":
        raise UserError("the restore was given up, or broke off: run it again")


def _give_up(arguments: argparse.Namespace) -> None:
    with client.connect(arguments) as gateway:
        if (job.progress(gateway) or {}).get("state") not in job.UNFINISHED:
            raise UserError("no restore is unfinished")
        gateway.request("DELETE", job.PATH)
        for gap in without_weight(gateway):
            _note(gap)
    print("The restore has ended.")


def _note(gap: object) -> None:
    print(f"Note: {printable(str(gap))}.", flush=True)


def _present_config(gateway: client.Client) -> dict[str, Any]:
    try:
        return document.get_exact(gateway, "/api/config")
    except client.Refused as refusal:
        if refusal.code != "unreadable-config":
            raise
        return {"http": {}}


def _status_after_restart(arguments: argparse.Namespace) -> dict[str, Any]:
    saved_s = time.monotonic()
    time.sleep(_GOING_DOWN_S)
    return _status(arguments, lambda status: status["uptime_s"] <= time.monotonic() - saved_s)


def _status(arguments: argparse.Namespace, is_wanted: Callable[[Any], bool]) -> dict[str, Any]:
    """It connects anew each time: a board that restarts is a new USB device."""
    started_s = time.monotonic()
    while time.monotonic() - started_s < _RESTART_S:
        try:
            with client.connect(arguments) as gateway:
                gateway.timeout_s = 5
                status = gateway.request("GET", "/api/status")
            if is_wanted(status):
                return status
        except UserError:
            pass
        time.sleep(_LOOK_S)
    raise UserError(
        "the gateway has not come back; once it has, look at its status, or restore again"
    )
