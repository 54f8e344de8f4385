"""`weighgate backup` and `weighgate restore`: the whole site in one file."""

import argparse
import sys
import time
from pathlib import Path
from typing import Any

from weighgate_tools import client
from weighgate_tools.commands.check import describe_problems
from weighgate_tools.errors import UserError
from weighgate_tools.live_view import printable
from weighgate_tools.setup_dialogue import as_json, ask
from weighgate_tools.site_backup import document
from weighgate_tools.site_backup.restore import config_for, restore_state

_GOING_DOWN_S = 1.5
_RESTART_S = 90
_LOOK_S = 0.5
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
    for parser in (backup, restore):
        parser.add_argument("file", metavar="FILE", type=Path)
        client.add_connection_arguments(parser)


def run_backup(arguments: argparse.Namespace) -> None:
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
    with client.connect(arguments) as gateway:
        config, left_out = config_for(backup, _present_config(gateway))
        try:
            checked = gateway.request("PUT", "/api/config", config)["checked"]
        except client.Refused as refusal:
            if refusal.code != "bad-config":
                raise
            problems = refusal.reply["error"]["problems"]
            raise UserError(describe_problems(arguments.file, problems)) from refusal
    print("The gateway is restarting.", flush=True)
    problems = _status_after_restart(arguments)["config_problems"]
    if problems and not checked:
        raise UserError(describe_problems(arguments.file, problems))
    for gap in [*left_out, *backup["missing"]]:
        _note(gap)
    with client.connect(arguments) as gateway:
        for gap in restore_state(gateway, backup, not arguments.keep_calibration):
            _note(gap)
    print(f"Restored. {_NEVER_HELD} Check each scale with a known weight.")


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
    """It connects anew each time: a board that restarts is a new USB device."""
    saved_s = time.monotonic()
    time.sleep(_GOING_DOWN_S)
    while time.monotonic() - saved_s < _RESTART_S:
        try:
            with client.connect(arguments) as gateway:
                gateway.timeout_s = 5
                status = gateway.request("GET", "/api/status")
            if status["uptime_s"] <= time.monotonic() - saved_s:
                return status
        except UserError:
            pass
        time.sleep(_LOOK_S)
    raise UserError("the gateway has not come back; once it has, run the restore again")
