"""`weighgate status`: the gateway, its modules, and the advice."""

import argparse
from datetime import timedelta
from typing import Any

from weighgate_tools import client, gateway_list
from weighgate_tools.live_view import printable, table


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "status",
        help="show the gateway, its modules and the advice",
        description="Show the gateway, its modules, the scales that have no weight, and what to"
        " do about any fault. It changes nothing, and needs no token.",
    )
    gateway_list.add_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    gateway_list.for_each(arguments, _show)


def _show(arguments: gateway_list.Gateway) -> None:
    with client.connect(arguments) as gateway:
        status = gateway.request("GET", "/api/status")
        modules = gateway.request("GET", "/api/modules")["modules"]
        scales = gateway.request("GET", "/api/scales")["scales"]
        advice = gateway.request("GET", "/api/diagnosis")["advice"]
    invalid = [scale for scale in scales if scale["quality"] != "ok"]
    sections = {
        f"weighgate {status['version']}, id {status['id']}": _gateway_lines(status),
        "Modules": _module_lines(modules) or ["none; `weighgate scan` finds them"],
        "Scales": [f"{len(scales) - len(invalid)} of {len(scales)} have a weight"]
        + (table(invalid) if invalid else []),
        "Advice": status["config_problems"]
        + [f"{each.get('module') or each.get('port')}: {each['message']}" for each in advice]
        or ["no fault is seen on the wires"],
        "Last errors": [
            f"{each['source']}: {each['message']} ({each['count']}x)" for each in status["errors"]
        ],
    }
    for title, lines in sections.items():
        if lines:
            print("\n  ".join(map(printable, [title, *lines])))


def _gateway_lines(status: dict[str, Any]) -> list[str]:
    lines = [f"on {status['board'] or 'a PC'}, running for {timedelta(seconds=status['uptime_s'])}"]
    if mode := status.get("set_up_mode"):
        paused = ", ".join(mode["paused"]) or "nothing"
        lines.insert(0, f"IN SET-UP MODE for {mode['ends_in_s']} s more; paused: {paused}")
    if status["heap_free"] is not None:
        lines.append(f"{status['heap_free'] // 1024} KB of memory free")
    if status.get("restart_cause"):
        lines.append(f"it restarted itself: {status['restart_cause']}")
    install = status.get("install") or {}
    if install.get("on_trial"):
        lines.append("an update is on trial; if it came by network, the same `deploy` confirms it")
    if install.get("failed"):
        lines.append(f"its last update fell back: {install['failed']['reason']}")
    for key, title in (("wifi", "Wi-Fi"), ("ethernet", "Ethernet"), ("mqtt", "MQTT")):
        if link := status.get(key):
            good = link.get("address") or "connected"
            bad = link.get("problem") or "not connected"
            lines.append(f"{title}: {good if link.get('connected') else bad}")
    return lines


def _module_lines(modules: list[dict[str, Any]]) -> list[str]:
    width = max((len(module["name"]) for module in modules), default=0)
    line = (
        "{name:{width}}  {state:7}  {model:6}  {polls_per_s:5.1f} polls/s"
        "  {port}, {protocol}, address {address}, {baud} {format}"
    )
    return [line.format(width=width, **module) for module in modules]
