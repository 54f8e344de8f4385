"""The guided calibration. Every route answers with its state; a step, once it is over."""

from weighgate import units
from weighgate.compat import ticks_diff
from weighgate.drivers.rows import WEIGHTLESS
from weighgate.drivers.state import DECIMALS_SHIFT, STABLE, UNIT_SHIFT, VALID
from weighgate.errors import Refusal
from weighgate.maintenance import part
from weighgate.maintenance.link import bad_value, open_link
from weighgate.scales.decimal_text import Exact
from weighgate.serve.http.bodies import read_json
from weighgate.serve.http.replies import reply
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.maintenance.calibration import Calibration
    from weighgate.maintenance.link import Link
    from weighgate.needs import Maintaining
    from weighgate.scales.scale import Scale
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router

_PATH = "/api/scales/<int:scale_id>/calibration"
_SETTINGS = ("decimals", "unit", "division", "capacity")
_INSTRUCTIONS = {
    "zero": "empty the scale, then calibrate its zero",
    "span": "put a known weight on the scale, then calibrate its span",
    "verify": "check the reading with any known weight, then finish",
}


def mount(app: "Router", gateway: "Maintaining") -> None:
    find = gateway.site.scales.find

    def running(scale_id: int) -> "Calibration":
        calibration = gateway.activities.get("calibration %d" % find(scale_id).id, ())
        if isinstance(calibration, tuple):
            raise Refusal("not-calibrating", "scale %d is not being calibrated" % scale_id)
        return calibration

    def answer(scale_id: int) -> "Response":
        return reply(_state(gateway, find(scale_id)))

    @app.get(_PATH)
    async def state(request: "Request", scale_id: int) -> "Response":
        return answer(scale_id)

    @app.post(_PATH)
    async def start(request: "Request", scale_id: int) -> "Response":
        scale, body = find(scale_id), await read_json(request)
        link = _link(scale)
        settings, names = body.pop("settings", {}), _settings(link)
        confirmed = body.pop("confirm", None)
        if body or not isinstance(settings, dict) or any(name not in names for name in settings):
            raise bad_value("settings", "send confirm, and as settings any of " + ", ".join(names))
        await shallow(part("starting").start(gateway, scale, link, settings, confirmed))
        return answer(scale_id)

    @app.post(_PATH + "/zero")
    async def zero(request: "Request", scale_id: int) -> "Response":
        calibration = running(scale_id)
        await calibration.run(calibration.zero)
        return answer(scale_id)

    @app.post(_PATH + "/span")
    async def span(request: "Request", scale_id: int) -> "Response":
        given = await read_json(request)
        calibration = running(scale_id)
        await calibration.run(lambda: calibration.span(given))
        return answer(scale_id)

    @app.post(_PATH + "/weightless")
    async def weightless(request: "Request", scale_id: int) -> "Response":
        given = await read_json(request)
        calibration = running(scale_id)
        await calibration.run(lambda: calibration.weightless(given))
        return answer(scale_id)

    @app.post(_PATH + "/finish")
    async def finish(request: "Request", scale_id: int) -> "Response":
        calibration = running(scale_id)
        await calibration.run(calibration.finish)
        return answer(scale_id)

    @app.route(_PATH, ("DELETE",))
    async def cancel(request: "Request", scale_id: int) -> "Response":
        calibration = running(scale_id)
        await calibration.run(lambda: calibration.abandon("cancelled"))
        return answer(scale_id)


def _link(scale: "Scale") -> "Link":
    if scale.module is None:
        raise Refusal("bad-value", "a sum has no calibration: calibrate its members", 422)
    return open_link(scale.module, scale.channel())


def _settings(link: "Link") -> "list[str]":
    return [row.name for _, row in link.parameters() if row.name in _SETTINGS]


def _state(gateway: "Maintaining", scale: "Scale") -> dict:
    calibration = gateway.activities.get("calibration %d" % scale.id, ("idle", None))
    link = _link(scale) if isinstance(calibration, tuple) else calibration.claim.link
    state: dict = {
        key: None for key in ("step", "error", "reading", "decimals", "weight", "expires_s")
    }
    state.update(busy=False, stable=False, unit=scale.unit(), settings=_settings(link))
    state["weightless"] = [
        [part("describing").describe(each, None, scale.unit()) for each in action.arguments]
        for action in link.actions()
        if action.traits & WEIGHTLESS
    ]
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
