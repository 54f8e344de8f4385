"""/api/scales/ID/silo-calibration. Each method's code is loaded apart, to spare the heap."""

from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.serve.http.replies import reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.needs import Busy, Timed, Wired
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router

    class Needs(Wired, Busy, Timed, Protocol): ...


_PATH = "/api/scales/<int:scale_id>/silo-calibration"
_HERE = "weighgate.features.silo_calibration."
_PLATFORMS = "weighgate.features.platforms.routes"


def mount(app: "Router", gateway: "Needs") -> None:
    @app.get(_PATH)
    @app.post(_PATH + "/delivery")
    @app.post(_PATH + "/datasheet")
    async def step(request: "Request", scale_id: int) -> "Response":
        scale = gateway.site.scales.find(scale_id)
        if request.method == "POST":
            body = await load("weighgate.serve.http.bodies").read_json(request)
            await _take(gateway, scale, request.path.endswith("delivery"), body)
        return reply(_describe(_running(gateway, scale)))


def _running(gateway: "Needs", scale: "Any") -> "Any":
    """A platform's session, a module's guided calibration, or None."""
    found = gateway.jobs.get("calibration %d" % scale.id, ())
    has_expired = isinstance(found, dict) and gateway.uptime_s() > found["expires_s"]
    return None if has_expired or isinstance(found, tuple) else found


async def _take(gateway: "Needs", scale: "Any", by_delivery: bool, body: dict) -> None:
    running = _running(gateway, scale)
    if not scale.kind and (by_delivery or scale.members):
        raise Refusal("bad-value", "that needs a platform, which may have just one cell", 422)
    if running is None:
        raise Refusal("not-calibrating", "scale %d is not being calibrated" % scale.id)
    if not scale.kind:
        return await running.run(lambda: load(_HERE + "module_sheet").calibrate(running, body))
    if running["busy"] or running["member"] is not None:
        raise Refusal("busy", "scale %d is busy with a calibration" % scale.id)
    running["busy"], running["error"] = True, None
    try:
        method = load(_HERE + ("delivery" if by_delivery else "platform_sheet"))
        await method.calibrate(gateway.site, scale, running, body)
    finally:
        running["busy"] = False
        running["expires_s"] = gateway.uptime_s() + load(_PLATFORMS).TIMEOUT_S


def _describe(running: "Any") -> dict:
    """An accuracy holds only until another step replaces what it was true of."""
    if isinstance(running, dict):
        true_of, accuracy = running.get("accuracy", (None, None))
        holds = true_of is running["factors"] and running["start"] is not None
        waits = "first_point" in running and running["start"] is None
    else:
        true_of, accuracy = getattr(running, "accuracy", (None, None))
        holds, waits = accuracy is not None and true_of == running.claim.changes, False
    return {"awaits_change": waits, "accuracy": accuracy if holds else None}
