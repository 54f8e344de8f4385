"""The last step of a platform's calibration, and the only one that changes it."""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.platforms.replace import replace
from weighgate.platforms.session import deviations, end, next_cell, old_factors, zeros
from weighgate.platforms.stored import describe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.platforms.scale import Platform
    from weighgate.platforms.shapes import Needs, Session

_FAR_PERCENT = const(20)


def finish(gateway: "Needs", platform: "Platform", session: "Session", confirmed: bool) -> None:
    factors, forms = session["factors"], session["forms"]
    if session["start"] is None:
        raise Refusal("wrong-step", "the zero is not taken yet")
    if factors is None:
        trusted = platform.calibrated and forms == [cell.form for cell in platform.cells]
        if any(session["placements"]):
            member = platform.members[next_cell(session) or 0]
            raise Refusal("wrong-step", "the weight has not been over scale %d yet" % member.id)
        if platform.doubt or not (trusted or confirmed):
            raise Refusal("wrong-step", "the span is not calibrated yet")
        factors = old_factors(platform, forms)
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
    mends = platform.doubt and (only is None or platform.cells[only].form != forms[only])
    doubts = load("weighgate.scales.doubt").Doubts(gateway.site, gateway.store) if mends else None
    replace(gateway, platform, stored)
    if doubts:
        doubts.end([platform])
    end(gateway, platform, "done", "the platform weighs with its new calibration")
