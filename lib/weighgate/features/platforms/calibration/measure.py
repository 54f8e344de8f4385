"""Reads a platform's cells for a step of its calibration.

The platform's own weight is of no use here: it may be in doubt, or far out.
"""

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.drivers.state import FORM, VALID
from weighgate.errors import Refusal
from weighgate.features.platforms.cell import PARTS
from weighgate.features.platforms.scale import INTERVAL
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Reading
    from weighgate.scales.table import ScaleSite

_LOOK_MS = const(10)
_PATIENCE_MS = const(4000)
_LEAST_MS = const(1000)
_SLOW_US = const(200_000)


async def measure(site: "ScaleSite", platform: "Platform") -> "Reading":
    """The means are over a time in which the cells' total has been at rest."""
    forms, changes = _forms(site, platform), platform.changes
    factors = platform.factors_for(forms)
    ticks_ms, cells = site.clock.ticks_ms, range(len(factors))
    rest_ms = max(platform.motion_ms, _LEAST_MS) + platform.filter_ms
    band = max(platform.band * platform.interval_atoms // INTERVAL, sum(factors))
    started_ms = asked_ms = block_ms = anchor_ms = ticks_ms()
    sums, block, rounds, block_rounds = [0 for _ in cells], [0 for _ in cells], 0, 0
    anchor, seen = None, False
    while ticks_diff(ticks_ms(), started_ms) < _PATIENCE_MS + 3 * rest_ms:
        await sleep_ms(_LOOK_MS)
        counts = _fresh_counts(site, platform, asked_ms, forms)
        if counts is None:
            continue
        asked_ms, seen = ticks_ms(), True
        block, block_rounds = [block[i] + counts[i] for i in cells], block_rounds + 1
        if ticks_diff(asked_ms, block_ms) < platform.filter_ms:
            continue
        total = sum(block[i] * factors[i] for i in cells) // block_rounds
        if anchor is None or abs(total - anchor) > band:
            anchor, anchor_ms, sums, rounds = total, asked_ms, block, block_rounds
        else:
            sums, rounds = [sums[i] + block[i] for i in cells], rounds + block_rounds
            if ticks_diff(asked_ms, anchor_ms) >= rest_ms - platform.filter_ms:
                return (
                    [(2 * PARTS * each + rounds) // (2 * rounds) for each in sums],
                    forms,
                    changes,
                )
        block, block_rounds, block_ms = [0 for _ in cells], 0, asked_ms
    if seen:
        raise Refusal("not-stable", "the weight did not come to rest")
    raise Refusal("not-valid", "no new sample came in time")


def _forms(site: "ScaleSite", platform: "Platform") -> "list[int]":
    """Refusal unless every member has a weight."""
    with site.pump:
        site.freshness.expire()
        for member in platform.members:
            if not member.state & VALID:
                words = (member.id, member.name, member.why_not())
                raise Refusal("not-valid", "scale %d (%s) has no weight: %s" % words)
        return [member.state & FORM for member in platform.members]


def _fresh_counts(
    site: "ScaleSite", platform: "Platform", since_ms: int, forms: "list[int]"
) -> "list[int] | None":
    """None until every module has been asked after `since_ms`."""
    with site.pump:
        if _forms(site, platform) != forms:
            raise Refusal("not-stable", "a cell's decimals or unit changed meanwhile")
        if ticks_diff(platform.sampled_ms() or 0, since_ms) > 0:
            return [member.gross for member in platform.members]
    for module in platform.modules:
        if module.period_us > _SLOW_US:
            load("weighgate.polling.command").poll_now(module)
    return None
