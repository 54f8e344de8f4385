"""`weighgate module`: a module's parameters, actions, backup and line settings."""

import argparse
import json
import sys
import time
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any
from urllib.parse import quote

from weighgate_tools import client
from weighgate_tools.errors import UserError
from weighgate_tools.naming import did_you_mean
from weighgate_tools.setup_dialogue import as_json, assignments, post_confirmed, show

_LOOK_S = 0.3
_LINE_KEYS = ("protocol", "address", "baud", "format")

Handler = Callable[[client.Client, str, argparse.Namespace], None]


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser("module", help="read and change a module's settings")
    verbs = parser.add_subparsers(title="what to do", metavar="VERB", required=True)

    def verb(name: str, handler: Handler, text: str, *options: str) -> argparse.ArgumentParser:
        sub = verbs.add_parser(name, help=text)
        sub.add_argument("module", metavar="MODULE", help="its name in the configuration")
        if "channel" in options:
            sub.add_argument("--channel", type=int, default=1, help="of an SJ-101T (default: 1)")
        if "yes" in options:
            sub.add_argument("--yes", action="store_true", help="confirm without being asked")
        client.add_connection_arguments(sub)
        sub.set_defaults(run=run, handler=handler)
        return sub

    sub = verb("get", _get, "show parameters, and what they may be set to", "channel")
    sub.add_argument("names", metavar="NAME", nargs="*", help="default: all")
    sub.add_argument("--json", action="store_true", help="print the gateway's whole answer")
    sub = verb("set", _set, "change parameters, and read them back", "channel", "yes")
    sub.add_argument("values", metavar="NAME=VALUE", nargs="+")
    verb("actions", _actions, "list what the module can be told to do")
    sub = verb("do", _do, "carry out an action", "channel", "yes")
    sub.add_argument("action", metavar="ACTION")
    sub.add_argument("values", metavar="NAME=VALUE", nargs="*")
    sub = verb("backup", _backup, "save the module's settings to a file")
    sub.add_argument("file", metavar="FILE", type=Path)
    sub.add_argument("--force", action="store_true", help="overwrite FILE")
    sub = verb("restore", _restore, "put a backup into the module", "yes")
    sub.add_argument("file", metavar="FILE", type=Path)
    sub.add_argument("--with-calibration", action="store_true", help="for the same load cell only")
    sub = verb("line", _line, "show or change the module's address and line settings")
    for key in _LINE_KEYS:
        sub.add_argument(f"--{key}")


def run(arguments: argparse.Namespace) -> None:
    with client.connect(arguments) as gateway:
        path = f"/api/modules/{quote(arguments.module, '')}"
        try:
            arguments.handler(gateway, path, arguments)
        except client.Refused as error:
            if mend := _nearest(gateway, path, arguments.module, error):
                raise UserError(f"{error}{mend}") from error
            changed = error.reply and error.reply["error"].get("changed")
            if changed:
                raise UserError(f"{error} (already changed: {', '.join(changed)})") from error
            raise


def _nearest(gateway: client.Client, path: str, module: str, error: client.Refused) -> str:
    """For a module, a parameter or an action that does not exist."""
    kind = (error.code or "").removeprefix("no-such-")
    if kind not in ("module", "parameter", "action"):
        return ""
    typed = module if kind == "module" else str(error).rpartition(f" {kind} ")[2]
    try:
        listed = gateway.request("GET", "/api/modules" if kind == "module" else f"{path}/{kind}s")
    except UserError:
        return ""  # a silent module lists no parameters
    return did_you_mean(typed, [each["name"] for each in listed[f"{kind}s"]])


def _allowed(field: dict[str, Any]) -> str:
    if "choices" in field:
        return " | ".join(map(show, field["choices"]))
    if "min" in field:
        return f"{show(field['min'])} to {show(field['max'])}"
    return "true | false" if field["type"] == "flag" else field["type"]


def _get(gateway: client.Client, path: str, arguments: argparse.Namespace) -> None:
    query = f"?channel={arguments.channel}"
    fields = [
        gateway.request("GET", f"{path}/parameters/{quote(name.replace('-', '_'), '')}{query}")
        for name in arguments.names
    ] or gateway.request("GET", f"{path}/parameters{query}")["parameters"]
    if arguments.json:
        print(as_json({"parameters": fields}))
        return
    for field in fields:
        value = field.get("error") or f"{show(field['value'])} {field.get('unit', '')}"
        allowed = f"({_allowed(field)})" if field["writable"] else ""
        print(f"{field['name']:22} {value:18} {allowed}".rstrip())


def _report(outcome: dict[str, Any]) -> None:
    for name, value in outcome.get("values", {}).items():
        print(f"{name} = {show(value)}")
    if outcome["notice"]:
        print(f"Note: {outcome['notice']}.")


def _set(gateway: client.Client, path: str, arguments: argparse.Namespace) -> None:
    body = {"channel": arguments.channel, "values": assignments(arguments.values)}
    _report(post_confirmed(gateway, f"{path}/parameters", body, arguments.yes))


def _actions(gateway: client.Client, path: str, arguments: argparse.Namespace) -> None:
    for action in gateway.request("GET", f"{path}/actions")["actions"]:
        words = [action["name"]]
        for field in action["arguments"]:
            word = f"{field['name']}=<{_allowed(field)}>"
            words.append(f"[{word}]" if "default" in field else word)
        print(" ".join(words + ["--yes"] * action["confirm"]))


def _do(gateway: client.Client, path: str, arguments: argparse.Namespace) -> None:
    body = {"channel": arguments.channel, "arguments": assignments(arguments.values)}
    path = f"{path}/actions/{quote(arguments.action.replace('-', '_'), '')}"
    outcome = post_confirmed(gateway, path, body, arguments.yes)
    print("Done.")
    _report(outcome)


def _backup(gateway: client.Client, path: str, arguments: argparse.Namespace) -> None:
    if arguments.file.exists() and not arguments.force:
        raise UserError(f"{arguments.file} exists: choose another name, or give --force")
    backup = gateway.request("GET", f"{path}/backup")
    try:
        arguments.file.write_text(as_json(backup) + "\n", encoding="utf-8")
    except OSError as error:
        raise UserError(f"cannot write {arguments.file}: {error.strerror}") from error
    print(f"Saved {arguments.file}.")
    if backup.get("holds_calibration") is False:
        print("Note: it holds no calibration, so a replacement will have to be calibrated.")
    if backup["unread"]:
        print(f"Note: the module refused to give {', '.join(backup['unread'])}.")


def _restore(gateway: client.Client, path: str, arguments: argparse.Namespace) -> None:
    try:
        document = json.loads(arguments.file.read_bytes(), parse_float=Decimal)
    except (OSError, ValueError) as error:
        raise UserError(f"cannot read {arguments.file}: {error}") from error
    if not isinstance(document, dict):
        raise UserError(f"{arguments.file} is not a module's backup")
    document["with_calibration"] = arguments.with_calibration
    outcome = post_confirmed(gateway, f"{path}/restore", document, arguments.yes)
    print(f"Changed: {', '.join(outcome['changed']) or 'nothing'}.")
    if outcome["skipped"]:
        print(f"Not restored: {', '.join(outcome['skipped'])}.")
    _report(outcome)


def _line(gateway: client.Client, path: str, arguments: argparse.Namespace) -> None:
    path += "/line"
    wishes = {key: vars(arguments)[key] for key in _LINE_KEYS if vars(arguments)[key] is not None}
    line = gateway.request("POST", path, wishes) if wishes else gateway.request("GET", path)
    if wishes and line["state"] == "listening":
        print(f"Waiting: {line['message']}. Ctrl-C gives up.", file=sys.stderr, flush=True)
        try:
            while line["state"] == "listening":
                time.sleep(_LOOK_S)
                line = gateway.request("GET", path)
        except KeyboardInterrupt:
            line = gateway.request("DELETE", path)
    print("{protocol}, address {address}, {baud} {format}".format(**line))
    if line["pending"]:
        print("Pending: " + ", ".join(f"{key} {value}" for key, value in line["pending"].items()))
    if wishes and line["state"] == "failed":
        raise UserError(line["message"])
    if line["message"]:
        print(f"Note: {line['message']}.")
