"""Calibrating the zero or the span."""

from weighgate.commissioning.parts import Part
from weighgate.drivers.state import VALID
from weighgate.polling.command import NoReply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.commissioning.calibration.guide import Calibration
    from weighgate.commissioning.claim import Claim
    from weighgate.commissioning.parameters.rows import Action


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
    counts = raws[0] if action.name == "calibrate_span" else 0
    with Part("calibration.witness") as witness:
        before = await witness.before(claim, empty if counts else None)
    lost = None
    try:
        with Part("parameters.performing") as performing:
            await performing.perform(claim, action, raws)
        if claim.link.confirms_calibration:
            on_taken()
    except NoReply as error:
        lost = error
    with Part("calibration.witness") as witness:
        shown = await witness.after(claim, counts, before, lost)
    on_taken()
    return shown


async def take_step(
    calibration: "Calibration", action: "Action", raws: "list[int]", loaded: bool
) -> None:
    claim = calibration.claim
    is_span, changes = action.name == "calibrate_span", claim.changes

    def on_taken() -> None:
        if is_span and calibration.undo:
            with Part("calibration.undo") as undo:
                undo.forget(calibration)

    try:
        await calibrate_point(claim, action, raws, None if loaded else calibration.empty, on_taken)
    finally:
        if claim.changes != changes:
            reopen(calibration, is_span)
    if is_span:
        calibration.step, calibration.weight = "verify", raws[0]
        calibration.empty, calibration.spanned = 0, True
    else:
        gross, state = claim.sample
        calibration.step, calibration.empty = "span", gross if state & VALID else None


def reopen(calibration: "Calibration", is_span: bool) -> None:
    """That step has been sent, so it is to do again unless it is verified."""
    calibration.step, calibration.weight = "span" if is_span else "zero", None
    calibration.claim.calibrated = True
    if is_span:
        calibration.spanned, calibration.doubt_at_span = False, calibration.claim.scale().doubt
