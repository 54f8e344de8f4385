"""A calibration's zero or span from known figures, with no weight on the scale."""

from weighgate.compat import const
from weighgate.drivers.rows import WEIGHTLESS
from weighgate.errors import Refusal
from weighgate.maintenance import part
from weighgate.maintenance.calibration import UNFINISHED
from weighgate.maintenance.link import bad_value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.maintenance.calibration import Calibration

_SAMPLE_MS = const(1500)


async def calibrate(calibration: "Calibration", given: "dict[str, object]") -> None:
    claim, plans = calibration.claim, []
    if list(given) == ["gravity"] and calibration.needs_span():
        raise Refusal("wrong-step", "gravity only corrects a span, which is not calibrated yet")
    for action in claim.link.actions():
        names = [each.name for each in action.arguments if each.name in given]
        if action.traits & WEIGHTLESS and names:
            arguments = {name: given.pop(name) for name in names}
            raws = await part("planning").encode_arguments(claim.link, action, arguments)
            plans.append((action, raws))
    if given or not plans:
        name = sorted(given)[0] if given else "weightless"
        raise bad_value(name, "send the values that this module lists under weightless")
    claim.why = UNFINISHED
    for action, raws in plans:
        is_zero, changes, spanned = (
            action.name == "set_zero_signal",
            claim.changes,
            calibration.spanned,
        )
        try:
            await part("actions").perform(claim, action, raws)
        finally:
            if claim.changes != changes:
                calibration.reopen("zero" if is_zero else "span")
        calibration.step, calibration.empty = "span" if is_zero else "verify", 0
        if not is_zero:
            calibration.keep_settings()
            calibration.spanned = spanned if action.name == "correct_gravity" else True
    await claim.await_sample(lambda: True, _SAMPLE_MS)
