"""`weighgate calibrate` for a platform: the same steps as the page's, in a terminal."""

import sys
from typing import Any

from weighgate_tools import client, naming
from weighgate_tools.errors import UserError
from weighgate_tools.setup_dialogue import ask, show

State = dict[str, Any]

_NAMES = ["weight", "by", "member", "content"]
_WORTH_ANOTHER_TRY = "not-stable no-load no-response wrong-direction too-alike".split()
_BAR_CHARS = 20


def take_step(gateway: client.Client, path: str, step: str, values: State, yes: bool) -> State:
    if step in ("cancel", "state"):
        return gateway.request("GET" if step == "state" else "DELETE", path)
    if step == "finish":
        values = values | {"confirm": yes}
    if values.get("content") == "unknown":
        values = {"keep_zero": True}
    return gateway.request("POST", path if step == "start" else f"{path}/{step}", values)


def guide(gateway: client.Client, path: str, state: State, values: State) -> State:
    for name in values:
        if name not in _NAMES:
            problem = f"a platform's calibration takes {', '.join(_NAMES)}; not {name}"
            raise UserError(problem + naming.did_you_mean(name, _NAMES))
    by_corners = _is_by_corners(state, values)
    weight = values.get("weight") or ask("The known weight:")
    gateway.request("POST", path, {"member": values.get("member")})
    try:
        content = {"content": values["content"]} if "content" in values else {}
        first = "Leave the content at rest" if content else "Empty the platform"
        state = _insist(gateway, path, "zero", content, first)
        while state["step"] != "verify":
            if by_corners:
                print(drawing(state))
                cell = next(
                    each for each in state["cells"] if each["member"] == state["next_member"]
                )
                body = {"member": cell["member"], "weight": weight}
                state = _insist(gateway, path, "corner", body, f"Put {weight} over {_name(cell)}")
            else:
                state = _insist(gateway, path, "span", {"weight": weight}, f"Add {weight}")
        print(summary(state))
        while ask("Enter finishes; anything else reads again."):
            print(summary(gateway.request("GET", path)))
        return _finish(gateway, path)
    except (UserError, KeyboardInterrupt):
        try:
            print(summary(gateway.request("DELETE", path)), file=sys.stderr)
        except UserError as error:
            print(f"It could not be cancelled, and will time out: {error}.", file=sys.stderr)
        raise


def _is_by_corners(state: State, values: State) -> bool:
    if values.get("by", "span") not in ("corners", "span"):
        raise UserError(f"by is {values['by']!r}; use corners or span")
    if "by" in values:
        return values["by"] == "corners"
    if "content" in values or len(state["cells"]) == 1:
        return False
    if "member" in values:
        return True
    while True:
        answer = ask("Can the weight be moved over each cell in turn? [y/n]").lower()
        if answer in ("y", "yes", "n", "no"):
            return answer.startswith("y")


def _insist(gateway: client.Client, path: str, step: str, body: State, instruction: str) -> State:
    while True:
        ask(f"{instruction}, then press Enter.")
        try:
            return take_step(gateway, path, step, body, False)
        except client.Refused as error:
            if error.code not in _WORTH_ANOTHER_TRY:
                raise
            print(f"That failed: {error}.", file=sys.stderr)
        if step == "corner":  # the gateway may now want another
            return gateway.request("GET", path)


def _finish(gateway: client.Client, path: str) -> State:
    try:
        return take_step(gateway, path, "finish", {}, False)
    except client.Refused as error:
        if error.code != "far-apart":
            raise
        if ask(f"{str(error).partition(':')[0]}. Finish all the same? [y/N]").lower()[:1] != "y":
            raise UserError("nothing was changed") from error
    return take_step(gateway, path, "finish", {}, True)


def _name(cell: State) -> str:
    return f"{cell['member']} ({cell['name']})"


def drawing(state: State) -> str:
    """A line a cell: its share of the load, and its error before and after."""
    total = sum(cell["load"] or 0 for cell in state["cells"])
    width, lines = max(len(_name(cell)) for cell in state["cells"]), []
    for cell in state["cells"]:
        share = min(max((cell["load"] or 0) / total, 0), 1) if total > 0 else 0
        line = f"  {_name(cell):<{width}}  {'#' * round(_BAR_CHARS * share):.<{_BAR_CHARS}}"
        line += f" {share:4.0%}"
        for key in ("before", "after"):
            if cell[key] is not None:
                line += f"  {key} {cell[key]:+}"
        if cell["member"] == state["next_member"]:
            line += "  <- the weight goes here"
        if cell["odd"] and state["step"] == "verify":
            line += f"  {cell['deviation']:+.1f}% off the others: look for a mechanical fault"
        lines.append(line)
    return "\n".join(lines)


def summary(state: State) -> str:
    if state["state"] != "running":
        return ": ".join(filter(None, (state["state"].capitalize(), state["message"]))) + "."
    words = "no weight"
    if state["reading"] is not None:
        words = f"{show(state['reading'])} {state['unit'] or ''}".strip()
    return f"{drawing(state)}\nIt reads {words}. Next: {state['message']}."
