"""A new tare for a scale whose tare was lost. It ends that doubt, with no moment of a wrong net."""

from weighgate.drivers.state import FORM, STABLE, VALID
from weighgate.errors import Refusal
from weighgate.scales.commands import (
    READ_BACK_MS,
    SETTLE_MS,
    has_own_tare,
    not_ready,
    order,
    refusal,
    watch,
)
from weighgate.scales.doubt import Doubts
from weighgate.scales.scale import TARE_LOST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.scales.table import ScaleSite
    from weighgate.scales.tare_store import TareStore


async def renew(site: "ScaleSite", scale: "Any", tares: "TareStore", counts: "int | None") -> None:
    """With None it is the present load."""
    wanted = STABLE if counts is None else VALID
    if counts != 0 and not await watch(
        site, scale, lambda: (scale.unchecked or (0, 0))[1] & wanted, SETTLE_MS
    ):
        raise refusal("not-stable") if scale.unchecked else not_ready(site, scale)
    if has_own_tare(scale):
        await order(site, scale, scale.module.driver.tare(counts), bool)
    with site.pump:
        gross, state = scale.unchecked or (0, scale.state)
        if scale.doubt != TARE_LOST or counts != 0 and not scale.unchecked:
            raise not_ready(site, scale)
        if counts is None:
            counts = gross - (scale._tare if scale.members and not scale.kind else 0)
        if 0 < scale.capacity < counts:
            raise Refusal("bad-value", "the tare is more than the scale's capacity", 422)
        scale.state = scale.state & ~FORM | state & FORM
        scale.tare, scale.held_tare = counts, 0 if has_own_tare(scale) else counts
    try:
        Doubts(site, tares.store).end([scale])
    except BaseException:
        scale.tare = scale.held_tare = 0
        raise
    await watch(site, scale, lambda: scale.state & VALID, READ_BACK_MS)
