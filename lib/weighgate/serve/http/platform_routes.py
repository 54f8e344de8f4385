"""A platform's calibration, at the same paths as a module's. Each step loads its own code."""

import sys

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.heap import has_room
from weighgate.ondemand import load, unload
from weighgate.platforms.report import report
from weighgate.platforms.session import KEY, TIMEOUT_S, end, find
from weighgate.serve.http.bodies import read_json
from weighgate.serve.http.replies import reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.platforms.scale import Platform
    from weighgate.platforms.shapes import Needs, Session
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router

_PATH = "/api/scales/<int:scale_id>/calibration"
_PACKAGE = "weighgate.platforms."
_ALL_PARTS_BYTES = const(20_000)
_PASSING = "given steps measure corners finish replace apply stored".split()


def mount(app: "Router", gateway: "Needs") -> None:
    platform_of: Any = gateway.site.scales.find  # `api` sends only platforms here

    def running(platform: "Platform") -> "Session":
        session = find(gateway, platform)
        if isinstance(session, tuple):
            raise Refusal("not-calibrating", "scale %d is not being calibrated" % platform.id)
        if session["busy"]:
            raise Refusal("busy", "a step of this calibration is still running")
        return session

    def idle(scale_id: int) -> "Platform":
        platform = platform_of(scale_id)
        if not isinstance(find(gateway, platform), tuple):
            raise Refusal("busy", "scale %d is being calibrated: finish or cancel" % scale_id)
        return platform

    def answer(platform: "Platform") -> "Response":
        return reply(report(gateway, platform))

    @app.route(_PATH, ("GET", "POST", "DELETE"))
    async def whole(request: "Request", scale_id: int) -> "Response":
        platform = platform_of(scale_id)
        if request.method == "POST":
            body = await read_json(request)
            session = _part("given").new_session(idle(scale_id), body)
            session["expires_s"] = gateway.uptime_s() + TIMEOUT_S
            gateway.activities[KEY % scale_id] = session
        elif request.method == "DELETE":
            running(platform)
            end(gateway, platform, "cancelled", "the calibration is as it was")
        return answer(platform)

    @app.route(_PATH + "/stored", ("GET", "PUT"))
    async def stored(request: "Request", scale_id: int) -> "Response":
        if request.method == "PUT":
            body = await read_json(request)
            _part("replace").replace(gateway, idle(scale_id), body)
        platform = platform_of(scale_id)
        worth_keeping = platform.calibrated or platform.shift
        return reply(_part("stored").describe(platform) if worth_keeping else None)

    @app.post(_PATH + "/undo")
    async def undo(request: "Request", scale_id: int) -> "Response":
        platform = idle(scale_id)
        _part("replace").undo(gateway, platform)
        end(gateway, platform, "done", "the calibration before is back")
        return answer(platform)

    @app.post(_PATH + "/zero")
    @app.post(_PATH + "/span")
    @app.post(_PATH + "/corner")
    @app.post(_PATH + "/finish")
    async def take_step(request: "Request", scale_id: int) -> "Response":
        step = request.path.split("/")[-1]
        platform, body = platform_of(scale_id), await read_json(request)
        session = running(platform)
        session["busy"], session["error"] = True, None
        try:
            given = _part("given").read(platform, session, step, body)
            if step == "finish":
                _part("finish").finish(gateway, platform, session, *given)
            elif step == "zero":
                await _part("steps").zero(gateway.site, platform, session, *given)
            else:
                await _part("steps").load_step(gateway.site, platform, session, *given)
        except Refusal as error:
            session["error"] = error.message
            raise
        finally:
            session["busy"], session["expires_s"] = False, gateway.uptime_s() + TIMEOUT_S
        return answer(platform)


def _part(name: str) -> "Any":
    """Lets go of the part before, since a plain ESP32 has no room for them all."""
    if _PACKAGE + name not in sys.modules and not has_room(_ALL_PARTS_BYTES):
        unload(lambda each: each.startswith(_PACKAGE) and each[len(_PACKAGE) :] in _PASSING)
    return load(_PACKAGE + name)
