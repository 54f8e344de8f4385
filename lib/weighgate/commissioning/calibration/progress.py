"""The state of a scale's calibration, as the API gives it."""

from weighgate import units
from weighgate.commissioning.basics import bad_value, open_link
from weighgate.commissioning.parameters.rows import WEIGHTLESS
from weighgate.commissioning.parts import Part
from weighgate.compat import ticks_diff
from weighgate.drivers.state import DECIMALS_SHIFT, STABLE, UNIT_SHIFT, VALID
from weighgate.errors import Refusal
from weighgate.scales.decimal_text import Exact

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.calibration.guide import Calibration
    from weighgate.commissioning.link import Link
    from weighgate.needs import Maintaining
    from weighgate.scales.scale import Scale

_SETTINGS = ("decimals", "unit", "division", "capacity")
_INSTRUCTIONS = {
    "zero": "empty the scale, then calibrate its zero",
    "span": "put a known weight on the scale, then calibrate its span",
    "verify": "check the reading with any known weight, then finish",
}


def _link(scale: "Scale") -> "Link":
    if scale.module is None:
        raise Refusal("bad-value", "a sum has no calibration: calibrate its members", 422)
    return open_link(scale.module, scale.channel(), True)


def _settings(link: "Link") -> "list[str]":
    return [row.name for _, row in link.parameters() if row.name in _SETTINGS]


def read_start(scale: "Scale", body: dict) -> "tuple[Link, dict, object]":
    """The link, the settings and the confirmation."""
    link = _link(scale)
    settings, names = body.pop("settings", {}), _settings(link)
    confirmed = body.pop("confirm", None)
    if body or not isinstance(settings, dict) or any(name not in names for name in settings):
        raise bad_value("settings", "send confirm, and as settings any of " + ", ".join(names))
    return link, settings, confirmed


def describe(
    gateway: "Maintaining", scale: "Scale", calibration: "Calibration | tuple", link: "Link | None"
) -> dict:
    """`link` is that of a calibration that has just ended: a second one might not fit beside it."""
    link = (link or _link(scale)) if isinstance(calibration, tuple) else calibration.claim.link
    state: dict = {
        key: None for key in ("step", "error", "reading", "decimals", "weight", "expires_s")
    }
    state.update(busy=False, stable=False, unit=scale.unit(), settings=_settings(link))
    state["weightless"] = []
    for action in link.actions():
        if action.traits & WEIGHTLESS:
            with Part("weighgate.commissioning.parameters.describing") as describing:
                fields = [describing.describe(e, None, scale.unit()) for e in action.arguments]
            del describing  # or it stays beside its next copy
            state["weightless"].append(fields)
    if isinstance(calibration, tuple):
        state["state"], state["message"] = calibration
        return state
    with gateway.site.pump:
        gateway.site.freshness.expire()
        gross, flags = calibration.claim.sample
    step, left_ms = calibration.step, ticks_diff(calibration.expires_ms, gateway.clock.ticks_ms())
    state.update(state="running", step=step, message=_INSTRUCTIONS[step], busy=calibration.busy)
    state.update(error=calibration.error, expires_s=max(left_ms, 0) // 1000)
    if flags & VALID:
        decimals = flags >> DECIMALS_SHIFT & 15
        state.update(reading=Exact(gross, decimals), stable=bool(flags & STABLE))
        state.update(decimals=decimals, unit=units.name(flags >> UNIT_SHIFT))
        if calibration.weight is not None:
            state["weight"] = Exact(calibration.weight, decimals)
    return state
