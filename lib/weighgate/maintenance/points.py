"""Calibrating the zero or the span, with the weight itself as the witness that it took."""

from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, OVERLOAD, STABLE, VALID
from weighgate.errors import Refusal
from weighgate.maintenance import part
from weighgate.maintenance.link import refused
from weighgate.polling.command import NoReply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.drivers.rows import Action
    from weighgate.maintenance.claim import Claim

_SETTLE_MS = const(4000)
_SAMPLE_MS = const(1500)
_TOLERANCE_DIVISIONS = const(2)


async def calibrate_point(
    claim: "Claim",
    action: "Action",
    raws: "list[int]",
    empty: "int | None" = 0,
    on_taken: "Callable[[], None]" = lambda: None,
) -> bool:
    """Whether the reading shows it: for a zero, the module's word may have to do.

    `empty` is what the empty scale reads. `on_taken` is called once the module is changed.
    """
    link = claim.link
    is_span = action.name == "calibrate_span"
    decimals, division = await link.raw("decimals"), await link.division()
    tolerance = _TOLERANCE_DIVISIONS * division
    await _require_still(claim)
    before = claim.sample
    if is_span and before[1] & VALID and empty is not None and before[0] - empty <= division:
        raise refused("wrong-direction" if before[0] - empty < -tolerance else "no-load")

    def as_expected() -> bool:
        """As weights, not as counts: a module may go on using other decimals than it holds."""
        gross, state = claim.sample
        in_use = 10 ** (state >> DECIMALS_SHIFT & 15)
        off = abs(gross * 10**decimals - (raws[0] if is_span else 0) * in_use)
        return bool(state & STABLE) and off <= tolerance * in_use

    def as_before() -> bool:
        return bool(claim.sample[1] & (STABLE | OVERLOAD)) and claim.reads_as(before, tolerance)

    lost = None
    try:
        await part("actions").perform(claim, action, raws)
        if link.confirms_calibration:
            on_taken()
    except NoReply as error:
        lost = error
    may_lag = not is_span and not lost and (link.zero_may_lag or not link.zeroes_at_once)
    if not await claim.await_sample(lambda: as_expected() or may_lag and as_before(), _SETTLE_MS):
        if lost is not None:
            raise lost
        if claim.sample[1] & (VALID | STABLE) == VALID:
            raise refused("not-stable")
        words = "the scale does not read %s afterwards" % ("that weight" if is_span else "zero")
        raise refused("not-applied", "the calibration did not take effect: " + words)
    if link.zero_may_lag and not as_expected():
        try:
            await link.ask(link.module.driver.zero(1), False)
        except Refusal:
            pass  # the span is judged by the weight all the same
        await claim.await_sample(lambda: claim.sample[1] & (STABLE | OVERLOAD), _SAMPLE_MS)
    on_taken()
    return as_expected()


async def _require_still(claim: "Claim") -> None:
    """An overload is no obstacle: the old calibration may be far out."""
    claim.withhold()
    if not await claim.await_sample(lambda: claim.sample[1] & (STABLE | OVERLOAD), _SETTLE_MS):
        await claim.link.require_answer()
        raise refused("not-stable" if claim.sample[1] & VALID else "not-valid")
