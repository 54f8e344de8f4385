"""`weighgate calibrate`: the guided calibration, as a dialogue or one step at a time."""

import argparse
import sys
from typing import Any
from urllib.parse import quote

from weighgate_tools import client, naming, platform_dialogue, silo_dialogue
from weighgate_tools.errors import UserError
from weighgate_tools.setup_dialogue import ask, assignments, post_confirmed, show

_STEPS = ("start", "zero", "span", "corner", "weightless", "finish", "cancel", "state", "undo")
_WORTH_ANOTHER_TRY = ("not-stable", "no-load", "wrong-direction", "refused", "not-applied")


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "calibrate",
        help="calibrate a scale",
        description="Calibrate a platform, or a scale, which is out of service meanwhile."
        " Ctrl-C cancels.",
        epilog="example: weighgate calibrate 3 weight=20 decimals=2 capacity=50",
    )
    naming.add_scale_argument(parser)
    parser.add_argument(
        "values",
        metavar="NAME=VALUE",
        nargs="*",
        help="the known weight, or the values for a weightless calibration;"
        " and any of decimals, division, capacity, unit. For a platform: weight, by=corners or"
        " by=span, member (one cell alone), content (a weight, or unknown). Without emptying it:"
        " before and amount from a delivery note; or cell_capacity, sensitivity and cells from the"
        " data sheet",
    )
    parser.add_argument(
        "--step",
        choices=(*_STEPS, *silo_dialogue.METHODS),
        help="take just this step, with no dialogue",
    )
    parser.add_argument("--yes", action="store_true", help="confirm without being asked")
    client.add_connection_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    values = assignments(arguments.values)
    with client.connect(arguments) as gateway:
        path = f"/api/scales/{naming.scale_id(gateway, arguments.scale)}/calibration"
        state = gateway.request("GET", path)
        if arguments.step in silo_dialogue.METHODS:
            result = silo_dialogue.take_step(gateway, path, arguments.step, values, arguments.yes)
            return print(silo_dialogue.summary(result, gateway.request("GET", path)))
        if method := arguments.step is None and silo_dialogue.method_for(values):
            return print(
                _summary(silo_dialogue.guide(gateway, path, method, values, arguments.yes))
            )
        if "cells" in state:
            return _run_platform(gateway, path, state, values, arguments)
        if arguments.step in ("corner", "undo"):
            raise UserError(f"only a platform has the step {arguments.step}")
        if arguments.step is None:
            state = _guide(gateway, path, values, arguments.yes)
        elif arguments.step == "start":
            state = post_confirmed(gateway, path, {"settings": values}, arguments.yes)
        elif arguments.step in ("cancel", "state"):
            state = gateway.request("GET" if arguments.step == "state" else "DELETE", path)
        else:
            state = gateway.request("POST", f"{path}/{arguments.step}", values)
        print(_summary(state))
        if state["state"] == "done":
            _warn(gateway, path.removesuffix("/calibration"))


def _warn(gateway: client.Client, scale_path: str) -> None:
    module = quote(gateway.request("GET", scale_path)["module"], safe="")
    for warning in gateway.request("GET", f"/api/diagnosis?module={module}").get("warnings", ()):
        print(f"Warning: {warning['message']}.", file=sys.stderr)


def _run_platform(
    gateway: client.Client,
    path: str,
    state: dict[str, Any],
    values: dict[str, str],
    arguments: argparse.Namespace,
) -> None:
    if arguments.step is None:
        state = platform_dialogue.guide(gateway, path, state, values)
    else:
        state = platform_dialogue.take_step(gateway, path, arguments.step, values, arguments.yes)
    print(platform_dialogue.summary(state))


def _reading(state: dict[str, Any]) -> str:
    if state["reading"] is None:
        return "no weight"
    words = (show(state["reading"]), state["unit"], "" if state["stable"] else "(moving)")
    return " ".join(filter(None, words))


def _summary(state: dict[str, Any]) -> str:
    if state["state"] == "running":
        return f"It reads {_reading(state)}. Next: {state['message']}."
    return ": ".join(filter(None, (state["state"].capitalize(), state["message"]))) + "."


def _guide(gateway: client.Client, path: str, values: dict[str, str], yes: bool) -> Any:
    state = gateway.request("GET", path)
    weightless_names = [field["name"] for group in state["weightless"] for field in group]
    settings = {name: values.pop(name) for name in state["settings"] if name in values}
    weightless = {name: values.pop(name) for name in weightless_names if name in values}
    weight = values.pop("weight", None)
    if values:
        known = ["weight", *state["settings"], *weightless_names]
        problem = f"this scale's calibration takes {', '.join(known)}; not {', '.join(values)}"
        raise UserError(problem + naming.did_you_mean(next(iter(values)), known))
    state = post_confirmed(gateway, path, {"settings": settings}, yes)
    try:
        if weightless:
            state = gateway.request("POST", f"{path}/weightless", weightless)
        else:
            state = _take_step(gateway, f"{path}/zero", {}, "Empty the scale")
        if weight or state["step"] == "span" and not weightless:
            weight = weight or ask("The known weight:")
            _take_step(gateway, f"{path}/span", {"weight": weight}, f"Put {weight} on the scale")
        _verify(gateway, path, yes and bool(weightless))
        return gateway.request("POST", f"{path}/finish")
    except (UserError, KeyboardInterrupt):
        _cancel(gateway, path)
        raise


def _take_step(gateway: client.Client, path: str, body: dict[str, str], instruction: str) -> Any:
    while True:
        ask(f"{instruction}, then press Enter.")
        try:
            return gateway.request("POST", path, body)
        except client.Refused as error:
            if error.code not in _WORTH_ANOTHER_TRY:
                raise
            print(f"That failed: {error}.", file=sys.stderr)


def _verify(gateway: client.Client, path: str, unattended: bool) -> None:
    while True:
        print(f"It reads {_reading(gateway.request('GET', path))}.")
        if unattended or not ask("Enter finishes; anything else reads again."):
            return


def _cancel(gateway: client.Client, path: str) -> None:
    try:
        print(_summary(gateway.request("DELETE", path)), file=sys.stderr)
    except UserError as error:
        print(f"It could not be cancelled, and will time out: {error}.", file=sys.stderr)
