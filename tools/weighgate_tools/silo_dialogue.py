"""`weighgate calibrate` for a scale that cannot be emptied: by a delivery note or a data sheet."""

import sys
from typing import Any

from weighgate_tools import client
from weighgate_tools.errors import UserError
from weighgate_tools.setup_dialogue import ask, post_confirmed, show

State = dict[str, Any]

METHODS = {"delivery": {"before", "amount"}, "datasheet": {"sensitivity", "cell_capacity"}}
_LACKING = "this board's firmware lacks that; add it with weighgate deploy --with silo_calibration"


def method_for(values: State) -> str | None:
    return next((name for name, keys in METHODS.items() if keys & values.keys()), None)


def take_step(gateway: client.Client, guide: str, method: str, values: State, yes: bool) -> State:
    """`guide` is the path of the scale's calibration. `yes` accepts a large change."""
    path = f"{guide.removesuffix('calibration')}silo-calibration/{method}"
    try:
        return gateway.request("POST", path, values | {"confirm": yes})
    except client.Refused as error:
        if error.code == "not-found":
            raise UserError(_LACKING) from error
        raise


def guide(gateway: client.Client, path: str, method: str, values: State, yes: bool) -> State:
    names = gateway.request("GET", path)["settings"]
    settings = {name: values.pop(name) for name in names if name in values}
    post_confirmed(gateway, path, {"settings": settings}, yes)
    try:
        result = _insist(gateway, path, method, values, yes)
        while result["awaits_change"]:
            ask("Let the load change, by use or a delivery. Then press Enter.")
            try:
                result = _insist(gateway, path, method, values, yes)
            except client.Refused as error:
                if error.code not in ("too-light", "not-stable"):
                    raise
                print(f"That failed: {error}.", file=sys.stderr)
        print(summary(result, gateway.request("GET", path)))
        while not yes and ask("Enter finishes; anything else reads again."):
            print(summary(result, gateway.request("GET", path)))
        return gateway.request("POST", f"{path}/finish")
    except (UserError, KeyboardInterrupt):
        try:
            print(f"Cancelled: {gateway.request('DELETE', path)['message']}.", file=sys.stderr)
        except UserError as error:
            print(f"It could not be cancelled, and will time out: {error}.", file=sys.stderr)
        raise


def _insist(gateway: client.Client, path: str, method: str, values: State, yes: bool) -> State:
    try:
        return take_step(gateway, path, method, values, yes)
    except client.Refused as error:
        if error.code != "far-apart":
            raise
        if ask(f"{str(error).partition(':')[0]}. Are the figures right? [y/N]").lower()[:1] != "y":
            raise UserError("nothing was changed") from error
    return take_step(gateway, path, method, values, True)


def summary(result: State, calibration: State) -> str:
    found, unit = result["accuracy"], f" {calibration['unit'] or ''}".rstrip()
    if found is None:
        return "The first reading is taken. Let the load change, then take this step again."
    reading = calibration["reading"]
    lines = [
        "It gives no weight." if reading is None else f"It reads {show(reading)}{unit}.",
        f"Every amount is within {found['error_percent']}%, which is"
        f" {show(found['error_at_capacity'])}{unit} at capacity,"
        f" if your figures are right within {found['tolerance_percent']}%.",
        ("The old zero stays." if found["keeps_zero"] else "The zero rests on the given content.")
        + " If that is wrong, the level is wrong by as much.",
    ]
    if found["change_percent"] is not None:
        lines.insert(1, f"The span changes by {found['change_percent']:+}%.")
    if reading is not None and reading > found["capacity"]:
        lines.append(f"That is over its capacity of {show(found['capacity'])}{unit}: check both.")
    return "\n".join(lines)
