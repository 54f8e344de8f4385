"""The last step of a platform's calibration: from what has been read to what is stored."""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.features.platforms.calibration.session import deviations, next_cell, zeros
from weighgate.features.platforms.calibration.stored import describe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Session, Stored

_FAR_PERCENT = const(20)


def conclude(platform: "Platform", session: "Session", confirmed: bool) -> "tuple[Stored, bool]":
    """The new calibration, and whether it ends a doubt."""
    factors, forms = session["factors"], session["forms"]
    if factors is None:
        trusted = platform.calibrated and forms == [cell.form for cell in platform.cells]
        if any(session["placements"]):
            member = platform.members[next_cell(session) or 0]
            raise Refusal("wrong-step", "the weight has not been over scale %d yet" % member.id)
        if platform.doubt or not (trusted or confirmed):
            raise Refusal("wrong-step", "the span is not calibrated yet")
        factors = platform.factors_for(forms)
    elif any(session["placements"]) and not confirmed:
        for member, deviation in zip(platform.members, deviations(factors, forms)):
            if abs(deviation) > 100 * _FAR_PERCENT:
                words = "scale %d (%s) is %d%% from the others: if it is meant to be, confirm that"
                error = Refusal(
                    "far-apart", words % (member.id, member.name, abs(deviation) // 100)
                )
                error.details = {"member": member.id}
                raise error
    stored, (counts, shift) = describe(platform), zeros(platform, session)
    stored["calibrated"], stored["shift"] = True, str(shift)
    if len(forms) > 1 and all(session["placements"]):
        stored["corners"] = True
    for index, cell in enumerate(stored["cells"]):
        cell["form"], cell["zero"] = forms[index], counts[index]
        cell["factor"] = str(factors[index])
    # One cell's calibration ends no doubt that may be about another.
    only = session["member"]
    mends = only is None or platform.cells[only].form != forms[only]
    return stored, bool(platform.doubt) and mends
