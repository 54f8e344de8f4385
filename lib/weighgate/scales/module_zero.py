"""Zeroing a module's channel, or every member of a sum, by the modules' own command.

A zero that fails leaves the weight as it was, or else in doubt. A zero that succeeds ends that.
"""

from weighgate.compat import const
from weighgate.drivers.state import AT_ZERO, STABLE, VALID
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.polling.command import Refused
from weighgate.scales.commands import (
    READ_BACK_MS,
    SETTLE_MS,
    not_ready,
    order,
    refusal,
    watch,
)
from weighgate.scales.shifting import Shifting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.scales.doubt import Doubts
    from weighgate.scales.scale import Scale
    from weighgate.scales.table import ScaleSite
    from weighgate.storage import Store

_DRIFT_COUNTS = const(5)  # a zero from within this changes too little to be withheld or stored
_WHY = "a zero is incomplete (zero it again once it is empty)"


def _sample(channel: "Scale") -> "tuple[int, int]":
    if channel.doubt:
        return channel.unchecked or (0, 0)
    return channel.gross, channel.state


async def zero_channels(
    site: "ScaleSite", scale: "Scale", store: "Store | None"
) -> "list[dict] | None":
    channels = scale.channels()
    errors = await _settle(site, scale, channels) or await _zero_each(site, channels, store)
    if scale.module is not None:
        if errors:
            raise errors[scale]
        return None
    outcomes = [_outcome(channel, errors.get(channel)) for channel in channels]
    for channel in channels + [scale]:
        error = errors.get(channel)
        if error and error.code != "not-tried":
            if scale not in errors:
                words = "scale %d (%s): %s" % (channel.id, channel.name, error.message)
                errors[scale] = Refusal(error.code, words, error.status)
            errors[scale].details = {"members": outcomes}
            raise errors[scale]
    return outcomes


def _outcome(channel: "Scale", error: "Refusal | None") -> dict:
    code, message = (error.code, error.message) if error else ("done", "zeroed")
    return {"id": channel.id, "done": error is None, "code": code, "message": message}


async def _settle(
    site: "ScaleSite", scale: "Scale", channels: "list[Scale]"
) -> "dict[Scale, Refusal]":
    """Nothing once all are still; else what holds each back."""

    def is_ready(channel: "Scale") -> bool:
        return bool(_sample(channel)[1] & STABLE) and (channel.doubt or _WHY).startswith(_WHY)

    def all_ready() -> bool:
        repeated = not (scale.members and scale.doubt) and any(each.doubt for each in channels)
        return bool(scale.state & STABLE) or repeated and all(map(is_ready, channels))

    if await watch(site, scale, all_ready, SETTLE_MS):
        return {}
    not_tried = Refusal("not-tried", "another member was not ready")
    errors = {each: not_tried if is_ready(each) else not_ready(site, each) for each in channels}
    errors[scale] = not_ready(site, scale)
    return errors


async def _zero_each(
    site: "ScaleSite", channels: "list[Any]", store: "Store | None"
) -> "dict[Scale, Refusal]":
    """The heaviest first, and none after a failure: a loaded silo then mostly stays as it was."""
    doubts: Doubts = load("weighgate.scales.doubt").Doubts(site, store)
    loads = {each: _sample(each)[0] for each in channels}
    waiting = sorted(channels, key=lambda each: abs(loads[each]))
    changed = [each for each in channels if each.doubt]
    if len(channels) > 1 and abs(loads[waiting[-1]]) > _DRIFT_COUNTS:
        doubts.foresee(channels, _WHY)
        doubts.begin(channels, _WHY)  # a sum that is half zeroed is no weight
    errors: dict[Scale, Refusal] = {}
    while waiting and not errors:
        channel = waiting.pop()
        before = loads[channel]
        try:
            with Shifting(channel):
                await _zero_channel(site, channel, before)
            moved = bool(before)
        except Refusal as error:
            errors[channel] = error
            moved = error.code == "unknown-outcome" and not _is_as_before(channel, before)
        if moved and channel not in changed:
            changed.append(channel)
    for channel in waiting:
        errors[channel] = Refusal("not-tried", "another member could not be zeroed")
    changed = changed if errors else []
    # One that a calibration or the like has taken over meanwhile stays in doubt.
    sound = [each for each in channels if each.doubt and each not in changed and not each.diverted]
    if changed:
        doubts.begin(changed, _WHY)
    if sound:
        doubts.end([each for each in sound if each.doubt.startswith(_WHY)])
        await watch(site, sound[0], lambda: all(e.state & VALID for e in sound), READ_BACK_MS)
    return errors


def _is_as_before(channel: "Any", before: int) -> bool:
    gross, state = _sample(channel)
    module = channel.module
    near = abs(gross - before) <= abs(before) // 8 + module.driver.division
    return bool(state & STABLE) and near and not module.failures


async def _zero_channel(site: "ScaleSite", scale: "Any", before: int) -> None:
    driver = scale.module.driver

    def at_zero() -> bool:
        gross, state = _sample(scale)
        return bool(state & AT_ZERO or state & VALID and abs(gross) <= driver.division)

    try:
        if hasattr(driver, "send_zero"):
            payload = await driver.send_zero(site, scale, at_zero)
        else:
            payload = await order(site, scale, driver.zero(scale.channel()), at_zero)
    except Refused as error:
        if error.module_code in (1, 2, driver.line_error_code):
            raise  # it did not understand the request
        # The module gives no reason. There are two, and the next sample tells them apart.
        await watch(site, scale, lambda: _sample(scale)[1] & VALID, READ_BACK_MS)
        raise refusal("outside-zero-range" if _sample(scale)[1] & STABLE else "not-stable")
    code = driver.zero_refusal(payload) if payload is not None else None
    if code is not None:
        raise refusal(code)
    if driver.reports_zeroing:
        await watch(site, scale, lambda: _sample(scale)[1] & VALID, READ_BACK_MS)
    elif not await watch(site, scale, at_zero, READ_BACK_MS):
        if not _is_as_before(scale, before):
            raise Refusal("unknown-outcome", "the weight did not settle at zero", 504)
        raise refusal("outside-zero-range")
