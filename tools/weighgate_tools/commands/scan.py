"""`weighgate scan`: find the modules on a gateway's port, and add them to its configuration."""

import argparse
import json
import shlex
import sys
import time
from typing import Any

from weighgate_tools import client
from weighgate_tools.errors import UserError
from weighgate_tools.live_view import printable
from weighgate_tools.naming import did_you_mean

_LOOK_S = 0.5
_ESTIMATE_AFTER_MS = 1000
_LOG_EVERY_MS = 10_000  # where there is no terminal to redraw a line on
_KINDS = {"unknown": "unknown device", "clash": "likely address clash", "noise": "noise"}


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "scan",
        help="find the modules on a port",
        description="Find modules by reading only, while polling goes on."
        " Ctrl-C ends the scan and shows what it has found.",
    )
    parser.add_argument("port", metavar="PORT", nargs="?", help="default: the one field port")
    parser.add_argument(
        "--depth",
        choices=("factory", "usual", "full"),
        default="usual",
        help="factory: modules as delivered; usual (default): also those with another address or"
        " other line settings; full: also those with both changed",
    )
    parser.add_argument("--timeout-ms", type=int, metavar="MS", help="how long a reply may take")
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--add", action="store_true", help="save the proposal, and restart")
    either.add_argument(
        "--follow",
        metavar="MODULE",
        help="this silent module is the one found: save its new settings, and restart",
    )
    parser.add_argument("--json", action="store_true", help="print the gateway's whole report")
    client.add_connection_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    wishes = {"port": arguments.port, "depth": arguments.depth, "timeout_ms": arguments.timeout_ms}
    with client.connect(arguments) as gateway:
        report = _follow(gateway, gateway.request("POST", "/api/scan", wishes))
        print(json.dumps(report, indent=2) if arguments.json else _summary(report))
        if report["state"] == "failed":
            raise UserError(f"the scan stopped: {report.get('error', 'see /api/status')}")
        movers = _movers(gateway, report)
        if follow := getattr(arguments, "follow", None):
            _follow_module(gateway, report["port"], follow, movers)
            print("Saved. The gateway is restarting.", file=sys.stderr)
        elif movers:
            for name in map(printable, movers):
                offer = f"if it is the one found, --follow {shlex.quote(name)} keeps its scales"
                print(f"Module {name} is silent: {offer}.", file=sys.stderr)
        if arguments.add and report["proposal"]["modules"]:
            _add(gateway, report["proposal"])
            print("Saved. The gateway is restarting.", file=sys.stderr)


def _follow(gateway: client.Client, report: dict[str, Any]) -> dict[str, Any]:
    told_ms = 0
    try:
        while report["state"] == "running":
            if not sys.stderr.isatty() and report["elapsed_ms"] - told_ms >= _LOG_EVERY_MS:
                told_ms = report["elapsed_ms"]
                print(f"Scanning: {_time_left(report)}.", file=sys.stderr, flush=True)
            _show_progress(
                f"{report['done']} of {report['total']}, {len(report['found'])} found,"
                f" {_time_left(report)}, trying {report['trying']}"
            )
            time.sleep(_LOOK_S)
            report = gateway.request("GET", "/api/scan")
    except KeyboardInterrupt:
        report = gateway.request("DELETE", "/api/scan")
    _show_progress("")
    if report["state"] == "idle":
        raise UserError("the gateway restarted during the scan")
    return report


def _time_left(report: dict[str, Any]) -> str:
    if report["elapsed_ms"] < _ESTIMATE_AFTER_MS or not report["done"]:
        return "starting"
    left_s = report["elapsed_ms"] / 1000 * (report["total"] - report["done"]) / report["done"]
    return f"about {left_s / 60:.0f} min left" if left_s > 100 else f"about {left_s:.0f} s left"


def _show_progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{text:79}\r", end="", file=sys.stderr, flush=True)


def _summary(report: dict[str, Any]) -> str:
    lines = [
        f"Scan of {report['port']} {report['state']}: {report['done']} of {report['total']} tried"
        f" in {report['elapsed_ms'] / 1000:.1f} s."
    ]
    for each in report["found"]:
        what = each.get("title") or _KINDS[each["kind"]]
        lines.append(
            f"  {what}: {each['protocol']}, address {each['address']},"
            f" {each['baud']} {each['format']}"
        )
        if "note" in each:
            lines.append(f"      {each['note']}")
    if not report["found"]:
        deeper = "" if report["depth"] == "full" else ", or try --depth full"
        lines.append(f"Nothing new answered. Check power, A/B and ground{deeper}.")
    proposal = report["proposal"]
    if proposal["modules"]:
        lines.append("To add to the configuration (--add does it); give each scale its unit:")
        for section in ("modules", "scales"):
            entries = ",\n    ".join(json.dumps(entry) for entry in proposal[section])
            lines.append(f'  "{section}": [\n    {entries}\n  ]')
    if "ports" in proposal:
        lines.append(f'Our own bytes return, so set "ports": {json.dumps(proposal["ports"])}')
    return "\n".join(lines)


def _add(gateway: client.Client, proposal: dict[str, Any]) -> None:
    document = gateway.request("GET", "/api/config")
    for section in ("modules", "scales"):
        document[section] = (document.get(section) or []) + proposal[section]
    for port, settings in proposal.get("ports", {}).items():
        ports = document["ports"] = document.get("ports") or {}
        ports[port] = (ports.get(port) or {}) | settings
    gateway.request("PUT", "/api/config", document)


def _movers(gateway: client.Client, report: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    """For each silent module, the finds of its model, if there are any."""
    finds = {
        module["name"]: [each for each in report["found"] if each.get("model") == module["model"]]
        for module in gateway.request("GET", "/api/modules")["modules"]
        if module["state"] != "online"
    }
    return {name: found for name, found in finds.items() if found}


def _follow_module(
    gateway: client.Client, port: str, name: str, movers: dict[str, list[dict[str, Any]]]
) -> None:
    if name not in movers:
        problem = f'"{name}" is not a silent module of a model that was found'
        raise UserError(problem + did_you_mean(name, movers))
    if len(movers[name]) > 1:
        raise UserError(f'several of the modules found could be "{name}": connect it alone')
    document = gateway.request("GET", "/api/config")
    for module in document["modules"]:
        if str(module["name"]) == name:
            line = {key: movers[name][0][key] for key in ("protocol", "address", "baud", "format")}
            module.update(line, port=port)
            module.pop("pending", None)
    gateway.request("PUT", "/api/config", document)
