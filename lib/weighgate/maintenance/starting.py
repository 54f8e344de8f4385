"""The first step of a guided calibration: its settings."""

from weighgate import units
from weighgate.maintenance.claim import Claim, require_confirmation
from weighgate.maintenance.parts import Part
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.maintenance.link import Link
    from weighgate.needs import Maintaining
    from weighgate.scales.scale import Scale

_WEIGHTS = ("capacity", "finer_division_below", "coarser_division_from")


async def start(
    gateway: "Maintaining",
    scale: "Scale",
    link: "Link",
    settings: "dict[str, object]",
    confirmed: object,
) -> None:
    require_confirmation(confirmed, "a calibration")
    claim = Claim(gateway, link, "the calibration of scale %d" % scale.id)
    try:
        await link.require_answer()
        with Part("planning") as planning:
            raws = await planning.plan(link, settings)
        await _keep_weights(link, raws)
        undo = {}
        for name in raws:
            before = await link.read(link.parameter(name))
            if before != raws[name]:
                undo[name] = before
        link.forget()
        with Part("undo") as old_settings:
            old_settings.remember(claim, undo)
            if not scale.doubt:
                claim.why = old_settings.ONLY_SETTINGS
        if "decimals" in undo:
            claim.foresee()  # now, while the heap has room
        calibration = load("weighgate.maintenance.calibration").Calibration(claim, undo)
    except BaseException:
        claim.release()
        raise
    try:
        with Part("applying") as applying:
            await calibration.run(lambda: applying.apply(claim, raws, []))
    except Exception:
        calibration.expires_ms = gateway.clock.ticks_ms()  # its task puts the settings back
        calibration.ends_as = "cancelled"
        raise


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
