"""The first step of a guided calibration: its settings."""

from weighgate import units
from weighgate.commissioning.claim import Claim, require_confirmation
from weighgate.commissioning.parts import Part
from weighgate.compat import const
from weighgate.heap import require_room
from weighgate.ondemand import load
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.link import Link
    from weighgate.needs import Maintaining
    from weighgate.scales.scale import Scale

_WEIGHTS = ("capacity", "finer_division_below", "coarser_division_from")
_STEPS_BYTES = const(4500)  # with less, the scale would be withheld for steps that do not fit


async def start(
    gateway: "Maintaining",
    scale: "Scale",
    link: "Link",
    settings: "dict[str, object]",
    confirmed: object,
) -> None:
    require_confirmation(confirmed, "a calibration")
    require_room(_STEPS_BYTES)
    claim = Claim(gateway, link, "the calibration of scale %d" % scale.id)
    try:
        await link.require_answer()
        with Part("parameters.planning") as planning:
            raws = await planning.plan(link, settings)
        await _keep_weights(link, raws)
        undo = {}
        for name in raws:
            before = await link.read(link.parameter(name))
            if before != raws[name]:
                undo[name] = before
        link.forget()
        with Part("calibration.undo") as old_settings:
            old_settings.remember(claim, undo)
            if not scale.doubt:
                claim.why = old_settings.ONLY_SETTINGS
        if "decimals" in undo:
            claim.foresee()  # now, while the heap has room
    except BaseException:
        claim.release()
        raise
    applied = False
    try:
        claim.withhold()
        with Part("parameters.applying") as applying:
            await shallow(applying.apply(claim, raws, []))
        applied = True
    finally:
        link.wanted = {}
        _carry_on(claim, undo, applied)


def _carry_on(claim: Claim, undo: "dict[str, int]", applied: bool) -> None:
    """If the settings failed, the calibration's own task puts the old ones back."""
    try:
        calibration = load("weighgate.commissioning.calibration.guide").Calibration(claim, undo)
    except MemoryError:
        claim.release()
        raise
    if not applied:
        calibration.expires_ms, calibration.ends_as = claim.gateway.clock.ticks_ms(), "cancelled"


async def _keep_weights(link: "Link", raws: "dict[str, int]") -> None:
    """A module holds its capacity in counts. As a weight it stays, as far as the module can go."""
    shift = await link.raw("decimals") - await link.read(link.parameter("decimals"))
    if "unit" in raws:
        old, new = await link.read(link.parameter("unit")), raws["unit"]
        shift += units.exponent(old) - units.exponent(new) if units.same_kind(old, new) else 0
    for _, row in link.parameters():
        if shift and row.name in _WEIGHTS and row.name not in raws:
            counts = await link.read(row) * 10 ** max(shift, 0) // 10 ** max(-shift, 0)
            most = min(row.values.highest, link.most_divisions * await link.division())
            raws[row.name] = max(row.values.lowest, min(counts, most))
