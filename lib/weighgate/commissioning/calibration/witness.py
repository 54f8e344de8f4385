"""The weight itself, as the witness that a calibration may be sent, and that it took."""

from weighgate.commissioning.basics import refused
from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, OVERLOAD, STABLE, VALID
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.claim import Claim

    Before = tuple[tuple[int, int], int, int]  # the sample, the decimals, the tolerance in counts

_SETTLE_MS = const(4000)
_TOLERANCE_DIVISIONS = const(2)


async def before(claim: "Claim", empty: "int | None") -> "Before":
    """With `empty`, there must be a load. An overload will do: the old span may be far out."""
    link = claim.link
    decimals, division = await link.raw("decimals"), await link.division()
    tolerance = _TOLERANCE_DIVISIONS * division
    claim.withhold()
    if not await claim.await_sample(lambda: _is_still(claim), _SETTLE_MS):
        await link.require_answer()
        if claim.sample[1] & VALID:
            raise refused("not-stable")
        raise refused("not-valid", "the module reports a fault, or is starting")
    gross, state = claim.sample
    if state & VALID and empty is not None and gross - empty <= division:
        raise refused("wrong-direction" if gross - empty < -tolerance else "no-load")
    return (gross, state), decimals, tolerance


def _is_still(claim: "Claim") -> bool:
    return bool(claim.sample[1] & (STABLE | OVERLOAD))


async def after(claim: "Claim", counts: int, earlier: "Before", lost: "Refusal | None") -> bool:
    """Whether it reads `counts`; a Refusal if it should. `lost` is for a reply that never came."""
    link, (sample, decimals, tolerance) = claim.link, earlier
    may_lag = not (counts or lost) and (link.zero_may_lag or not link.zeroes_at_once)

    if lost is not None and not counts and sample[1] & VALID and abs(sample[0]) <= tolerance:
        raise lost  # it read zero before, perhaps by an ordinary zero, so the weight is no witness

    def as_expected() -> bool:
        """As weights, not as counts: a module may go on using other decimals than it holds."""
        gross, state = claim.sample
        in_use = 10 ** (state >> DECIMALS_SHIFT & 15)
        off = abs(gross * 10**decimals - counts * in_use)
        return bool(state & STABLE) and off <= tolerance * in_use

    def will_do() -> bool:
        return as_expected() or may_lag and _is_still(claim) and claim.reads_as(sample, tolerance)

    if not await claim.await_sample(will_do, _SETTLE_MS):
        if lost is not None:
            raise lost
        if claim.sample[1] & (VALID | STABLE) == VALID:
            raise refused("not-stable")
        words = "the scale does not read %s afterwards" % ("that weight" if counts else "zero")
        raise refused("not-applied", "the calibration did not take effect: " + words)
    if link.zero_may_lag and not as_expected():
        try:
            await link.ask(link.module.driver.zero(1), False)
        except Refusal:
            pass  # the span is judged by the weight all the same
        await claim.await_sample(lambda: _is_still(claim), _SETTLE_MS)
    return as_expected()
