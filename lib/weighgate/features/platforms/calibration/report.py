"""The state of a platform's calibration, as every step answers."""

from weighgate.compat import const
from weighgate.drivers.state import FORM, STABLE, VALID
from weighgate.features.platforms.calibration.session import deviations, next_cell, zeros
from weighgate.features.platforms.cell import PARTS, count_atoms
from weighgate.scales.decimal_text import Exact

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Ending, Needs, Session

_ODD_PERCENT = const(7)  # from the middle cell: those within 3% of their rating pass
_INSTRUCTIONS = {
    "zero": "empty the platform, then take its zero",
    "span": "put a known weight on it for the span, or over each corner in turn",
    "corner": "put the weight over the next corner",
    "verify": "check the reading with any known weight, then finish",
}


def report(gateway: "Needs", platform: "Platform", session: "Session | Ending") -> "dict[str, Any]":
    """Its keys are those of a module's calibration, and more."""
    state: dict[str, Any] = {
        key: None for key in "step error reading weight expires_s member next_member".split()
    }
    state.update(busy=False, unit=platform.unit(), decimals=platform.decimals(), settings=[])
    state.update(
        weightless=[], calibrated=platform.calibrated, stable=bool(platform.state & STABLE)
    )
    with gateway.site.pump:
        gateway.site.freshness.expire()
        counts = [each.gross if each.state & VALID else None for each in platform.members]
        forms = [each.state & FORM for each in platform.members]
    cells = state["cells"] = [
        {"member": cell.member.id, "name": cell.member.name, "before": None, "after": None}
        for cell in platform.cells
    ]
    factors, origins, shift = (
        platform.factors_for(forms),
        [each.zero for each in platform.cells],
        0,
    )
    if isinstance(session, tuple):
        state["state"], state["message"] = session
    else:
        _add_progress(state, platform, session, session["expires_s"] - gateway.uptime_s())
        if session["start"] is not None and session["forms"] == forms:
            factors = session["factors"] or factors
            origins, shift = zeros(platform, session)
    total: int | None = -shift
    for index, deviation in enumerate(deviations(factors, forms)):
        cell, reading, load = cells[index], counts[index], None
        if reading is not None:
            load = (reading - origins[index]) * factors[index]
        total = None if total is None or load is None else total + load
        cell["load"] = _weight(platform, load)
        cell["deviation"], cell["odd"] = Exact(deviation, 2), abs(deviation) > 100 * _ODD_PERCENT
        is_other = platform.calibrated and platform.cells[index].form != forms[index]
        cell["changed"] = is_other and reading is not None
    if state["step"]:
        state["reading"] = _weight(platform, total, platform.interval)
    return state


def _add_progress(
    state: "dict[str, Any]", platform: "Platform", session: "Session", left_s: int
) -> None:
    step, at, only = "zero", next_cell(session), session["member"]
    if session["factors"]:
        step = "verify"
    elif at is not None:
        step = "corner" if only is not None or any(session["placements"]) else "span"
        state["next_member"] = platform.members[at].id
    if only is not None:
        state["member"] = platform.members[only].id
    state.update(state="running", step=step, message=_INSTRUCTIONS[step], busy=session["busy"])
    state.update(error=session["error"], expires_s=left_s)
    state["weight"] = _weight(platform, session["weight"])
    old = platform.factors_for(session["forms"])
    for cell, placement in zip(state["cells"], session["placements"]):
        for key, factors in (("before", old), ("after", session["factors"])):
            if placement and factors:
                read = sum(rise * factor for rise, factor in zip(placement[1], factors))
                cell[key] = _weight(platform, (read - placement[0]) // PARTS)


def _weight(platform: "Platform", atoms: "int | None", step: int = 1) -> "Exact | None":
    if atoms is None:
        return None
    size = step * count_atoms(platform.state)
    return Exact((2 * atoms + size) // (2 * size) * step, platform.decimals())
