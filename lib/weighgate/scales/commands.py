"""Zero and tare, the same on every scale. Each returns once the reading shows the outcome.

None of them is sent twice. When a reply is lost, the next sample says whether it took effect.
"""

import sys
from asyncio import create_task

from weighgate.compat import MICROPYTHON, const, sleep_ms, ticks_diff
from weighgate.drivers.base import family
from weighgate.drivers.state import FORM, STABLE, VALID
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.scales.scale import TARE_LOST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.polling.module import Module
    from weighgate.scales.scale import Scale
    from weighgate.scales.table import ScaleSite
    from weighgate.scales.tare_store import TareStore
    from weighgate.storage import Store
    from weighgate.wire.query import Query

SETTLE_MS = const(3000)  # the longest wait for a stable, valid weight
READ_BACK_MS = const(2000)
_LOST_TARE = "weighgate.scales.lost_tare"
_COMMAND = "weighgate.polling.command"
_MODULE_ZERO = "weighgate.scales.module_zero"
TARE_CODE = "weighgate.state.tares"
_LOOK_MS = const(10)

_WORDS = {
    "not-stable": "not stable",
    "outside-zero-range": "outside the zero range",
    "refused": "the module refused",
}


def refusal(code: str) -> Refusal:
    return Refusal(code, _WORDS[code])


async def load_ahead(name: str) -> None:
    """From the bottom of the stack. Where it is needed, the wire would have no room meanwhile."""

    async def job() -> None:
        load(name)

    if MICROPYTHON and name not in sys.modules:
        await create_task(job())


def require_free(scale: "Scale") -> None:
    if scale.busy:
        raise Refusal("in-use", scale.busy)


def _module(scale: "Scale") -> "Module":
    assert scale.module is not None
    return scale.module


async def watch(
    site: "ScaleSite", scale: "Scale", wanted: "Callable[[], object]", within_ms: int
) -> bool:
    """Wait for a sample, asked for after now, for which `wanted()` is true.

    `wanted` is called holding the pump, so it sees one sample whole.
    """
    started_ms = site.clock.ticks_ms()
    modules = {_module(channel) for channel in scale.channels()}
    while True:
        with site.pump:
            site.freshness.expire()
            sampled_ms = scale.sampled_ms()
            fresh = sampled_ms is not None and ticks_diff(sampled_ms, started_ms) > 0
            if fresh and wanted():
                return True
        now_ms = site.clock.ticks_ms()
        if ticks_diff(now_ms, started_ms) >= within_ms:
            return False
        await sleep_ms(_LOOK_MS)
        for module in modules:
            fastest_ms = max(module.driver.sample_ms, module.driver.spacing_ms)
            if module.period_us > 1000 * fastest_ms and not module.failures:
                # Loaded only when a module is spoken to: a full ESP32 can then still tare.
                load(_COMMAND).poll_now(module)


async def settle(
    site: "ScaleSite", scale: "Scale", then: "Callable[[], object] | None" = None
) -> None:
    """Wait for a stable, valid weight, and call `then` while it stands; else Refusal."""

    def stable() -> bool:
        if scale.state & STABLE and then is not None:
            then()
        return bool(scale.state & STABLE)

    if not await watch(site, scale, stable, SETTLE_MS):
        raise not_ready(site, scale)


def not_ready(site: "ScaleSite", scale: "Scale") -> Refusal:
    with site.pump:
        if not scale.state & VALID:
            return Refusal("not-valid", "no valid weight: %s" % scale.why_not())
        if scale.state & STABLE:
            return Refusal("not-valid", "no new sample came in time")
    return refusal("not-stable")


async def order(
    site: "ScaleSite", scale: "Scale", query: "Query", took_effect: "Callable[[], object]"
) -> "bytes | None":
    """Send `query` once. None if its reply was lost, but the reading shows that it was done."""
    from weighgate.polling.command import NoReply, ask

    require_free(scale)  # anew: it may have waited seconds for a stable weight
    try:
        return await ask(_module(scale), query)
    except NoReply:
        if await watch(site, scale, took_effect, READ_BACK_MS):
            return None
        raise


async def zero(
    site: "ScaleSite", scale: "Scale", store: "Store | None" = None
) -> "list[dict] | None":
    """For a sum, returns each member's outcome; a Refusal then has them in its details.

    `store` keeps any doubt that a failure leaves.
    """
    for each in [scale] + scale.channels():
        require_free(each)
    if scale.kind:
        return await load(scale.kind + ".zero").zero(site, scale)
    for channel in scale.channels():
        above: Any
        for above in channel.followers:
            if getattr(above, "kind", None):
                words = "scale %d is a cell of the platform %s: zero that instead"
                raise Refusal("refused", words % (channel.id, above.name))
    await load_ahead(_MODULE_ZERO)
    await load_ahead("weighgate.scales.doubt")
    return await load(_MODULE_ZERO).zero_channels(site, scale, store)


async def prepare_tare(scale: "Scale") -> None:
    """Not a part of `preset_tare`, whose counts hold only for the decimals of the moment."""
    await load_ahead(TARE_CODE)
    if has_own_tare(scale):
        await load_ahead(_COMMAND)


async def tare(site: "ScaleSite", scale: "Scale", tares: "TareStore") -> None:
    await prepare_tare(scale)
    require_free(scale)
    if scale.doubt == TARE_LOST:
        return await load(_LOST_TARE).renew(site, scale, tares, None)
    if has_own_tare(scale):
        await settle(site, scale)
        if scale.gross < 0:
            raise Refusal("bad-value", "this module cannot tare a negative weight")
        return await _own_tare(site, scale, tares, None)
    before = scale.held_tare
    await settle(site, scale, lambda: _hold(scale, scale.held_tare + scale.gross - scale.tare))
    _save(site, scale, tares, before)


async def preset_tare(site: "ScaleSite", scale: "Scale", tares: "TareStore", counts: int) -> None:
    """`counts` are in the scale's present decimals and unit; 0 clears the tare."""
    require_free(scale)
    if not 0 <= counts <= 0x7FFFFFFF:
        raise Refusal("bad-value", "a preset tare is 0 or more, and fits in 32 bits", 422)
    if scale.doubt == TARE_LOST:
        return await load(_LOST_TARE).renew(site, scale, tares, counts)
    if counts:
        require_valid(site, scale)
    if has_own_tare(scale):
        return await _own_tare(site, scale, tares, counts)
    before = scale.held_tare
    with site.pump:
        _hold(scale, counts)
    _save(site, scale, tares, before)


def require_valid(site: "ScaleSite", scale: "Scale") -> None:
    """Only then are the scale's decimals and unit known."""
    if scale.doubt == TARE_LOST and scale.unchecked:
        scale.state = scale.state & ~FORM | scale.unchecked[1] & FORM
    elif not scale.state & VALID:
        raise not_ready(site, scale)


def has_own_tare(scale: "Scale") -> bool:
    return scale.module is not None and family(scale.module.config["model"]).OWN_TARE


def _hold(scale: "Scale", counts: int) -> None:
    require_free(scale)
    if 0 < scale.capacity < counts:
        raise Refusal("bad-value", "the tare is more than the scale's capacity", 422)
    if not scale.hold_tare(counts):
        raise Refusal("bad-value", "the net weight would not fit in 32 bits", 422)


def _save(site: "ScaleSite", scale: "Scale", tares: "TareStore", before: int) -> None:
    try:
        tares.save(scale.id)
    except (Refusal, MemoryError):
        with site.pump:
            scale.hold_tare(before)
        raise


async def _own_tare(
    site: "ScaleSite", scale: "Scale", tares: "TareStore", counts: "int | None"
) -> None:
    """It is stored only to notice when it is lost: as "unsure" first, in case no save follows."""
    before = scale.tare
    if before != (scale.gross if counts is None else counts):
        tares.mark_unsure(scale.id)

    def took_effect() -> bool:
        if not scale.state & VALID:
            return False
        if counts is None:
            return scale.tare != before or scale.tare == scale.gross
        return scale.tare == counts

    from weighgate.polling.command import Refused

    try:
        payload = await order(site, scale, _module(scale).driver.tare(counts), took_effect)
        if payload is not None:
            await watch(site, scale, lambda: scale.state & VALID, READ_BACK_MS)
    except Refused as error:
        if counts is None and error.module_code > 2:
            raise refusal("not-stable")  # its only reason to refuse a tare
        raise
    finally:
        site.scales.tares_changed = True
    try:
        tares.save()
    except Refusal:
        pass  # it is tried again each second
