"""A calibration's zero or span from known figures, with no weight on the scale."""

from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.calibration.guide import UNFINISHED
from weighgate.commissioning.parameters.rows import WEIGHTLESS
from weighgate.commissioning.parts import Part
from weighgate.compat import const
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.calibration.guide import Calibration
    from weighgate.commissioning.parameters.rows import Action

_SAMPLE_MS = const(1500)


async def calibrate(calibration: "Calibration", given: "dict[str, object]") -> None:
    claim, plans = calibration.claim, []
    with Part("calibration.ending") as ending:
        if list(given) == ["gravity"] and ending.needs_span(calibration):
            raise Refusal("wrong-step", "gravity only corrects a span, which is not calibrated yet")
    for action in claim.link.actions():
        names = [each.name for each in action.arguments if each.name in given]
        if action.traits & WEIGHTLESS and names:
            values = {name: given.pop(name) for name in names}
            with Part("parameters.arguments") as arguments:
                plans.append((action, await arguments.encode_arguments(claim.link, action, values)))
    if given or not plans:
        name = sorted(given)[0] if given else "weightless"
        raise bad_value(name, "send the values that this module lists under weightless")
    claim.why = UNFINISHED
    for action, raws in plans:
        await _send(calibration, action, raws)
    await claim.await_sample(lambda: True, _SAMPLE_MS)


async def _send(calibration: "Calibration", action: "Action", raws: "list[int]") -> None:
    claim, is_span = calibration.claim, action.name != "set_zero_signal"
    changes, spanned = claim.changes, calibration.spanned
    with Part("parameters.performing") as performing, Part("calibration.points") as points:
        try:
            await performing.perform(claim, action, raws)
        finally:
            if claim.changes != changes:
                points.reopen(calibration, is_span)
    if is_span:
        with Part("calibration.undo") as undo:
            undo.forget(calibration)
        calibration.spanned = spanned if action.name == "correct_gravity" else True
    calibration.step, calibration.empty = "verify" if is_span else "span", 0
