"""A platform's calibration, at the same paths as a module's.

A plain ESP32 has room for only a part of its code at a time. So a request goes from part to part,
and only plain data passes between them.
"""

import sys

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.heap import collect_often, has_room
from weighgate.ondemand import load, unload
from weighgate.serve.http.replies import JSON_HEADERS, Response, dumps, reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Ending, Needs, Reading, Session
    from weighgate.serve.http.routing import Request, Router
    from weighgate.site import Site

_PATH = "/api/scales/<int:scale_id>/calibration"
_KEY = "calibration %d"
TIMEOUT_S = const(14_400)  # a silo may have to wait for its lorry
_ALL_PARTS_BYTES = const(25_000)
_STEPS = "weighgate.features.platforms.calibration."
_BACKUP = "features.platforms.backup"
# Others may hold these.
_SHARED_PARTS = ("apply", "stored", "bodies", "shifting", "doubt", "backup", "stamps")
_UNCHANGED = "the calibration is as it was"

_measuring: "list[Platform]" = []  # the one part that waits, and must then stay


def mount(app: "Router", gateway: "Needs") -> None:
    @app.route(_PATH, ("GET", "POST", "DELETE"))
    @app.route(_PATH + "/stored", ("GET", "PUT"))
    @app.post(_PATH + "/zero")
    @app.post(_PATH + "/span")
    @app.post(_PATH + "/corner")
    @app.post(_PATH + "/finish")
    @app.post(_PATH + "/undo")
    async def calibration(request: "Request", scale_id: int) -> "Response":
        platform: Any = gateway.site.scales.find(scale_id)  # `api` sends only platforms here
        step = "".join(request.path.split("/")[5:])
        if request.method not in ("GET", "HEAD"):
            body = await _part("serve.http.bodies").read_json(request)
            # What a step keeps must not lie scattered among the garbage of its large numbers.
            before = collect_often(True)
            try:
                await _take(
                    gateway, platform, "cancel" if request.method == "DELETE" else step, body
                )
            finally:
                collect_often(before)
        if step == "stored":
            found = _part(_BACKUP).share(gateway, platform)
            if not found:
                return reply(None)
        else:
            found = _part("report").report(gateway, platform, _find(gateway, platform))
        # In pieces: sixteen cells would need a large hole in the heap.
        cells = ["," + dumps(cell) for cell in found.pop("cells")]
        pieces = [dumps(found)[:-1] + ',"cells":[' + cells[0][1:]] + cells[1:] + ["]}"]
        return Response(iter(pieces), 200, JSON_HEADERS)


def _find(gateway: "Needs", platform: "Platform") -> "Session | Ending":
    found = gateway.jobs.get(_KEY % platform.id, ("idle", None))
    if isinstance(found, dict) and gateway.uptime_s() > found["expires_s"]:
        return "timed-out", _UNCHANGED
    return found


async def _take(gateway: "Needs", platform: "Platform", step: str, body: dict) -> None:
    session, key = _find(gateway, platform), _KEY % platform.id
    if isinstance(session, tuple):
        if step == "stored":
            _part(_BACKUP).judge(gateway, platform, body)
            _part("replace").replace(gateway, platform, body)
        elif step == "undo":
            _part("replace").undo(gateway, platform)
            gateway.jobs[key] = "done", "the calibration before is back"
        elif step:
            raise Refusal("not-calibrating", "scale %d is not being calibrated" % platform.id)
        else:
            until_s = gateway.uptime_s() + TIMEOUT_S
            gateway.jobs[key] = _part("given").new_session(platform, body, until_s)
        return
    if session["busy"] or step in ("", "stored", "undo"):
        raise Refusal("busy", "scale %d is busy with a calibration" % platform.id)
    if step == "cancel":
        gateway.jobs[key] = "cancelled", _UNCHANGED
        return
    session["busy"], session["error"] = True, None
    try:
        given = _part("given").read(platform, session, step, body)
        if step == "finish":
            stored, ends_doubt = _part("finish").conclude(platform, session, *given)
            _part("replace").replace(gateway, platform, stored)
            if ends_doubt:
                _part("scales.doubt").Doubts(gateway.site, gateway.store).end([platform])
            gateway.jobs[key] = "done", "the platform weighs with its new calibration"
        else:
            reading = await measured(gateway.site, platform)
            placement = _part("steps").take(platform, session, reading, *given)
            if placement:
                _part("corners").place(platform, session, given[1], placement)
    except Refusal as error:
        session["error"] = error.message
        raise
    finally:
        session["busy"], session["expires_s"] = False, gateway.uptime_s() + TIMEOUT_S


async def measured(site: "Site", platform: "Platform") -> "Reading":
    job = _part("measure").measure(site, platform)
    _measuring.append(platform)
    try:
        return await job
    finally:
        _measuring.remove(platform)


def _part(name: str) -> "Any":
    name = "weighgate." + name if "." in name else _STEPS + name
    if not (name in sys.modules or _measuring or has_room(_ALL_PARTS_BYTES)):
        unload(lambda each: each.rpartition(".")[2] in _SHARED_PARTS)
        # Emptied, since this request's frames still point at them.
        unload(lambda each: each.startswith(_STEPS) or each == "weighgate.typed_weight", True)
    return load(name)
