"""Calibrating the zero or the span, with the weight itself as the witness that it took."""

from weighgate.compat import const
from weighgate.drivers.state import STABLE, VALID
from weighgate.maintenance.actions import perform
from weighgate.maintenance.link import refused
from weighgate.polling.command import NoReply, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.drivers.rows import Action
    from weighgate.maintenance.claim import Claim

_SETTLE_MS = const(4000)
_TOLERANCE_DIVISIONS = const(2)


async def calibrate_point(
    claim: "Claim",
    action: "Action",
    raws: "list[int]",
    empty: int = 0,
    on_taken: "Callable[[], None]" = lambda: None,
) -> None:
    """`empty` is what the empty scale reads. `on_taken` is called once the module is changed."""
    link = claim.link
    is_span = action.name == "calibrate_span"
    expected = raws[0] if is_span else 0
    tolerance = _TOLERANCE_DIVISIONS * await link.division()
    claim.withhold()

    def moving() -> bool:
        return claim.sample[1] & (VALID | STABLE) == VALID

    def as_expected() -> bool:
        gross, state = claim.sample
        return bool(state & STABLE) and abs(gross - expected) <= tolerance

    # An overload is no obstacle: the old calibration may be far out.
    if not await claim.await_sample(lambda: not moving(), _SETTLE_MS) and moving():
        raise refused("not-stable")
    gross, state = claim.sample

    def explained(error: Refused) -> Refused:
        """Most modules give no reason, but the load that they saw often does."""
        load = gross - empty
        if is_span and state & VALID and load <= tolerance and error.code != "not-stable":
            reason = refused("wrong-direction" if load < -tolerance else "no-load")
            reason.details = error.details
            return reason
        return error

    lost = None
    try:
        await perform(claim, action, raws)
        if link.confirms_calibration:
            on_taken()
    except NoReply as error:
        lost = error
    except Refused as error:
        raise explained(error)
    if not is_span and not link.zeroes_at_once and lost is None:
        await claim.await_sample(lambda: True, _SETTLE_MS)
    elif not await claim.await_sample(as_expected, _SETTLE_MS):
        if lost is not None:
            raise lost
        if moving():
            raise refused("not-stable")
        words = "the scale does not read %s afterwards" % ("that weight" if is_span else "zero")
        raise explained(refused("not-applied", "the calibration did not take effect: " + words))
    on_taken()
