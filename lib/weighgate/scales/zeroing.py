"""Zero and tare, the same on every scale. Each returns once the reading shows the outcome.

None of them is sent twice. When a reply is lost, the next sample says whether it took effect.
"""

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.drivers import family
from weighgate.drivers.state import AT_ZERO, STABLE, VALID
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.polling.command import NoReply, Refused, ask, poll_now

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.polling.module import Module
    from weighgate.scales.scale import Scale
    from weighgate.scales.table import ScaleSite
    from weighgate.scales.tare_store import TareStore
    from weighgate.wire.query import Query

SETTLE_MS = const(3000)  # the longest wait for a stable, valid weight
_READ_BACK_MS = const(2000)
_LOOK_MS = const(10)
_ZEROED_COUNTS = const(5)  # the coarsest division of a module that does not report its zeroing

_WORDS = {
    "not-stable": "not stable",
    "outside-zero-range": "outside the zero range",
    "refused": "the module refused",
}


def _refusal(code: str) -> Refusal:
    return Refusal(code, _WORDS[code])


def _module(scale: "Scale") -> "Module":
    assert scale.module is not None
    return scale.module


async def _watch(
    site: "ScaleSite", scale: "Scale", wanted: "Callable[[], object]", within_ms: int
) -> bool:
    """Wait for a valid sample, asked for after now, for which `wanted()` is true.

    `wanted` is called holding the pump, so it sees one sample whole.
    """
    started_ms = site.clock.ticks_ms()
    modules = {_module(channel) for channel in scale.channels()}
    while True:
        with site.pump:
            site.freshness.expire()
            sampled_ms = scale.sampled_ms()
            fresh = sampled_ms is not None and ticks_diff(sampled_ms, started_ms) > 0
            if fresh and scale.state & VALID and wanted():
                return True
        now_ms = site.clock.ticks_ms()
        if ticks_diff(now_ms, started_ms) >= within_ms:
            return False
        await sleep_ms(_LOOK_MS)
        for module in modules:
            if module.period_us > 1000 * module.driver.sample_ms and not module.failures:
                poll_now(module)


async def settle(
    site: "ScaleSite", scale: "Scale", then: "Callable[[], object] | None" = None
) -> None:
    """Wait for a stable, valid weight, and call `then` while it stands; else Refusal."""

    def stable() -> bool:
        if scale.state & STABLE and then is not None:
            then()
        return bool(scale.state & STABLE)

    if not await _watch(site, scale, stable, SETTLE_MS):
        raise _not_ready(site, scale)


def _not_ready(site: "ScaleSite", scale: "Scale") -> Refusal:
    with site.pump:
        if not scale.state & VALID:
            return Refusal("not-valid", "no valid weight: %s" % scale.why_not())
        if scale.state & STABLE:
            return Refusal("not-valid", "no new sample came in time")
    return _refusal("not-stable")


async def _order(
    site: "ScaleSite", scale: "Scale", query: "Query", took_effect: "Callable[[], object]"
) -> "bytes | None":
    """Send `query` once. None if its reply was lost, but the reading shows that it was done."""
    try:
        return await ask(_module(scale), query)
    except NoReply:
        if await _watch(site, scale, took_effect, _READ_BACK_MS):
            return None
        raise


async def zero(site: "ScaleSite", scale: "Scale") -> "list[dict] | None":
    """For a sum, returns each member's outcome; a Refusal then has them in its details."""
    if scale.capacity:
        return await load("weighgate.platforms.zero").zero(site, scale)
    for channel in scale.channels():
        for above in channel.sums:
            if getattr(above, "capacity", 0):
                words = "scale %d is a cell of the platform %s: zero that instead"
                raise Refusal("refused", words % (channel.id, above.name))
    if scale.module is not None:
        await settle(site, scale)
        await _zero_channel(site, scale)
        return None
    channels = scale.channels()
    try:
        await settle(site, scale)
    except Refusal as error:
        error.details = {"members": [_held_back(site, channel) for channel in channels]}
        raise
    outcomes = []
    failed = None
    for channel in channels:
        try:
            await _zero_channel(site, channel)
            outcomes.append(_outcome(channel, None))
        except Refusal as error:
            outcomes.append(_outcome(channel, error))
            words = "scale %d (%s): %s" % (channel.id, channel.name, error.message)
            failed = failed or Refusal(error.code, words, error.status)
    if failed is not None:
        failed.details = {"members": outcomes}
        raise failed
    return outcomes


def _held_back(site: "ScaleSite", channel: "Scale") -> dict:
    if channel.state & STABLE:
        return _outcome(channel, Refusal("not-tried", "another member was not ready"))
    return _outcome(channel, _not_ready(site, channel))


def _outcome(channel: "Scale", error: "Refusal | None") -> dict:
    code, message = (error.code, error.message) if error else ("done", "zeroed")
    return {"id": channel.id, "done": error is None, "code": code, "message": message}


async def _zero_channel(site: "ScaleSite", scale: "Scale") -> None:
    module = _module(scale)
    driver = module.driver
    before = abs(scale.gross)

    def at_zero() -> bool:
        return bool(scale.state & AT_ZERO) or abs(scale.gross) <= min(_ZEROED_COUNTS, before // 2)

    try:
        query = driver.zero(scale.channel())
        payload = await _order(site, scale, query, at_zero)
    except Refused:
        # The module gives no reason. There are two, and the next sample tells them apart.
        await _watch(site, scale, lambda: True, _READ_BACK_MS)
        raise _refusal("outside-zero-range" if scale.state & STABLE else "not-stable")
    code = driver.zero_refusal(payload) if payload is not None else None
    if code is not None:
        raise _refusal(code)
    if driver.reports_zeroing:
        await _watch(site, scale, lambda: True, _READ_BACK_MS)
    elif not await _watch(site, scale, at_zero, _READ_BACK_MS):
        if not scale.state & STABLE:
            raise Refusal("unknown-outcome", "the weight did not settle at zero", 504)
        raise _refusal("outside-zero-range")


async def tare(site: "ScaleSite", scale: "Scale", tares: "TareStore") -> None:
    if _has_own_tare(scale):
        await settle(site, scale)
        if scale.gross < 0:
            raise Refusal("bad-value", "this module cannot tare a negative weight")
        await _own_tare(site, scale, None)
        return
    before = scale.held_tare
    await settle(site, scale, lambda: _hold(scale, scale.held_tare + scale.gross - scale.tare))
    _save(site, scale, tares, before)


async def preset_tare(site: "ScaleSite", scale: "Scale", tares: "TareStore", counts: int) -> None:
    """`counts` are in the scale's present decimals and unit; 0 clears the tare."""
    if not 0 <= counts <= 0x7FFFFFFF:
        raise Refusal("bad-value", "a preset tare is 0 or more, and fits in 32 bits", 422)
    if counts:
        require_valid(site, scale)
    if _has_own_tare(scale):
        await _own_tare(site, scale, counts)
        return
    before = scale.held_tare
    with site.pump:
        _hold(scale, counts)
    _save(site, scale, tares, before)


def require_valid(site: "ScaleSite", scale: "Scale") -> None:
    """Only then are the scale's decimals and unit known."""
    if not scale.state & VALID:
        raise _not_ready(site, scale)


def _has_own_tare(scale: "Scale") -> bool:
    return scale.module is not None and family(scale.module.config["model"]).OWN_TARE


def _hold(scale: "Scale", counts: int) -> None:
    if 0 < scale.capacity < counts:
        raise Refusal("bad-value", "the tare is more than the scale's capacity", 422)
    if not scale.hold_tare(counts):
        raise Refusal("bad-value", "the net weight would not fit in 32 bits", 422)


def _save(site: "ScaleSite", scale: "Scale", tares: "TareStore", before: int) -> None:
    try:
        tares.save()
    except OSError as error:
        with site.pump:
            scale.hold_tare(before)
        raise Refusal("storage", "the tare could not be saved, and was not set: %s" % error, 507)


async def _own_tare(site: "ScaleSite", scale: "Scale", counts: "int | None") -> None:
    before = scale.tare

    def took_effect() -> bool:
        if counts is None:
            return scale.tare != before or scale.tare == scale.gross
        return scale.tare == counts

    try:
        payload = await _order(site, scale, _module(scale).driver.tare(counts), took_effect)
    except Refused:
        if counts is None:
            raise _refusal("not-stable")  # its only reason to refuse a tare
        raise
    if payload is not None:
        await _watch(site, scale, lambda: True, _READ_BACK_MS)
