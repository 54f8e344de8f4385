"""The two ends of a guided calibration."""

from weighgate.commissioning.parameters.rows import RESCALES
from weighgate.commissioning.parts import Part
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.calibration.guide import Calibration


def needs_span(calibration: "Calibration") -> bool:
    link = calibration.claim.link
    rescaled = any(link.parameter(name).traits & RESCALES for name in calibration.undo)
    return rescaled or calibration.spanned is False


async def finish(calibration: "Calibration") -> None:
    claim, step = calibration.claim, calibration.step
    if step != "verify":
        empty = calibration.empty if step == "span" and claim.link.zeroes_at_once else None
        if empty is None or needs_span(calibration) or abs(empty) > 2 * await claim.link.division():
            raise Refusal("wrong-step", "the %s is not calibrated yet" % step)
    with Part("calibration.undo") as undo:
        undo.forget(calibration)
    if step != "verify" and calibration.spanned:
        claim.why = "its module still holds a span that was discarded"
        claim.risk()
    else:  # a span ends a doubt from before it, but none that has come since
        is_same = calibration.spanned and claim.scale().doubt is calibration.doubt_at_span
        claim.verified(bool(is_same))
    _end(calibration, "done", claim.notice or "the scale is back in service")


def abandon(calibration: "Calibration", state: str, restored: bool) -> None:
    claim = calibration.claim
    if not restored:
        claim.why = "its settings from before a calibration could not be put back"
        claim.risk()
    with Part("calibration.undo") as undo:
        undo.forget(calibration)
        if restored and not claim.calibrated:
            claim.spare(({}, 0))
            claim.verified((claim.scale().doubt or "").startswith(undo.ONLY_SETTINGS))
    _end(calibration, state, "the module's calibration is as it was")


def _end(calibration: "Calibration", state: str, message: str) -> None:
    claim = calibration.claim
    doubt = claim.risks.get(claim.scale(), None if claim.ends_doubt else claim.scale().doubt)
    claim.gateway.jobs[calibration.key] = state, doubt or message
