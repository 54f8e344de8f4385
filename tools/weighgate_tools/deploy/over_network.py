"""`weighgate deploy --url`: the checks and the build for one running gateway, and its report."""

import os
import time
from typing import Any

from weighgate import __version__
from weighgate.config.limits import MASK
from weighgate_tools import client, contents, gateway_list
from weighgate_tools.deploy import checks, flow, package, report, sending, update_key
from weighgate_tools.errors import UserError
from weighgate_tools.live_view import printable

_HOW_TO_ALLOW = "run `weighgate deploy --update-key` over USB once"
_PSRAM_BYTES = 500_000  # no chip has so much free without it
_SETTLE_S, _LOOK_S = 15, 0.5


def deploy(target: gateway_list.Gateway, order: flow.Order, trial_s: int) -> None:
    with client.connect(target) as gateway:
        status = gateway.request("GET", "/api/status")
        profile = _profile_of(gateway, status)
        if status.get("busy"):
            raise UserError(f"nothing was changed: {printable(status['busy'])}")
        key = _key_of(target)
        profile = order.profile or profile
        config = _checked_config(gateway, profile, order.force)
        if config:
            checks.check_fit(config, profile, _facts(status), order.force)
        order.bundle = None  # the last gateway may have been another board
        bundle = order.build(profile, config)
        if bundle.no_room_for:
            print(contents.tell(bundle.no_room_for))
        print(f"Sending weighgate {__version__} for {profile['name']} ({bundle.name})", flush=True)
        weighing = _valid_scales(gateway)
        sender = sending.Sender(gateway, key, flow.ProgressBar)
        is_new = sender.update(package.make(bundle, profile, trial_s))
        if not is_new:
            print("It runs that version already")
        report.report(gateway, bundle.name, _SETTLE_S if is_new else 0)
        require_weights(gateway, weighing)


def require_keys(targets: list[gateway_list.Gateway]) -> None:
    """Before the first is updated, or a slip in the list would leave the site half done."""
    for target in targets:
        try:
            _key_of(target)
        except UserError as error:
            raise UserError(f"nothing was changed: {printable(target.url)}: {error}") from error


def require_weights(gateway: client.Client, before: set[int], settle_s: float = _SETTLE_S) -> None:
    """A version that costs one gateway its weights must not go on to the others."""
    deadline_s = time.monotonic() + settle_s
    while lost := before - _valid_scales(gateway):
        if time.monotonic() >= deadline_s:
            ids = ", ".join(map(str, sorted(lost)))
            raise UserError(f"the new version runs, but these scales have lost their weight: {ids}")
        time.sleep(_LOOK_S)


def _profile_of(gateway: client.Client, status: dict[str, Any]) -> dict[str, Any]:
    """The board refuses a build for any other, so nobody can slip one in on the way."""
    if not status["board"]:
        raise UserError("only a board is updated over the network, and this is a PC")
    try:
        state = gateway.request("GET", sending.PATH)
    except client.Refused as refusal:
        if refusal.code != "not-found":
            raise
        state = {"on": False}
    if not state["on"]:
        raise UserError(f"this board has no update key, so updating is off: {_HOW_TO_ALLOW}")
    return contents.as_written(state["profile"])


def _checked_config(gateway: client.Client, profile: dict[str, Any], force: bool) -> bytes | None:
    """By the new version's rules. Its secrets stay on the board, so any others stand in."""
    try:
        masked = gateway.request_bytes("GET", "/api/config")
    except client.Refused as refusal:
        if refusal.code == "unreadable-config" and force:
            return None
        raise
    config = masked.replace(f'"{MASK}"'.encode(), b'"not the real one"')
    if not force:
        mend = "\nMend it with `weighgate config put`, or install all the same with --force."
        checks.check_config(config, profile, "the board's configuration", mend)
    return config


def _key_of(target: gateway_list.Gateway) -> str:
    typed = target.key or os.environ.get("WEIGHGATE_KEY")
    if not typed:
        raise UserError("this needs the board's update key (give --key, or set WEIGHGATE_KEY)")
    return update_key.as_typed(typed)


def _facts(status: dict[str, Any]) -> dict[str, Any]:
    return {
        "psram_bytes": status.get("system_free", 0) > _PSRAM_BYTES,
        "release": tuple(map(int, status["micropython"].split("."))),
    }


def _valid_scales(gateway: client.Client) -> set[int]:
    scales = gateway.request("GET", "/api/scales")["scales"]
    return {scale["id"] for scale in scales if scale["quality"] == "ok"}
