"""`weighgate report`: save what a bug report needs, with no secrets in it."""

import argparse
import json
import time
from pathlib import Path
from typing import Any

from weighgate_tools import bench_trial, client
from weighgate_tools.errors import UserError

_LONGEST_TRACE_S = 60


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("report", help="save what a bug report needs, without secrets")
    parser.add_argument(
        "file", metavar="FILE", type=Path, nargs="?", help="a new file (default: named by the time)"
    )
    parser.add_argument(
        "--trace",
        type=int,
        default=2,
        metavar="SECONDS",
        help="listen to each field port for so long; 0 for not at all (default: 2)",
    )
    parser.add_argument(
        "--no-parameters", action="store_true", help="do not ask the modules for their settings"
    )
    parser.add_argument(
        "--check",
        action="append",
        default=[],
        metavar="N=RESULT",
        help='a result of the bench trial, such as 11=pass or "12=fail: what you saw"; repeat it',
    )
    client.add_connection_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    from weighgate_tools.bug_report import Report

    if not 0 <= arguments.trace <= _LONGEST_TRACE_S:
        raise UserError(f"--trace takes 0 to {_LONGEST_TRACE_S} seconds")
    if arguments.file and any(each.endswith(":") for each in arguments.check):
        raise UserError('put a result and its note in quotes: --check "12=fail: what you saw"')
    trial = bench_trial.results(arguments.check)
    path = arguments.file or Path(time.strftime("weighgate-report-%Y%m%d-%H%M%S.json"))
    if path.exists():
        raise UserError(f"{path} exists: name a new file")
    with client.connect(arguments) as gateway:
        report = Report(gateway).collect(arguments.trace, not arguments.no_parameters)
    report["trial"] = trial
    # A weight becomes a text, which keeps its digits.
    text = json.dumps(report, indent=1, ensure_ascii=False, default=str)
    try:
        path.write_text(text + "\n", "utf-8")
    except OSError as error:
        raise UserError(f"cannot create {path}: {error.strerror}") from error
    for part, why in report["missing"].items():
        print(f"Left out: {part} ({why})")
    if {"token-needed", "wrong-token"} & set(report["missing"].values()):
        print("For those, give the right --token, or use --usb.")
    print(f"Saved {path}. It has no password or token, but it has your names and addresses.")
