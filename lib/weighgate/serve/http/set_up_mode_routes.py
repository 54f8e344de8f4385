"""/api/set-up-mode: lend the memory of the services to set-up, by a restart without them."""

import gc

from weighgate.compat import const
from weighgate.drivers.base import family
from weighgate.errors import Refusal
from weighgate.heap import heap_free
from weighgate.ondemand import load
from weighgate.serve.http.query_string import query_number
from weighgate.serve.http.replies import reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.interfaces import Busy, Featured
    from weighgate.needs import Storing, Wired
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router

    class Needs(Wired, Storing, Featured, Busy, Protocol):
        paused: dict[str, str] | None
        restart_at_ms: int | None

        def restart_soon(self) -> None: ...


_PATH = "/api/set-up-mode"
_NOTE = "set-up-mode.json"  # the next start uses it up
# With less free beside this code, a job may be refused part of the way.
_SCAN_BYTES = const(30_000)
_SLIM_CALIBRATION_BYTES = const(34_000)
_MODULE_BYTES = const(46_000)
# Set-up mode keeps less in reserve. With less than this, it is worth another restart, which frees
# the names that earlier work has left.
_MODULE_IN_MODE_BYTES = const(31_000)


def mount(app: "Router", gateway: "Needs") -> None:
    @app.get(_PATH)
    async def describe(request: "Request") -> "Response":
        is_on = gateway.paused is not None
        jobs = _short_of_room(gateway, query_number(request, "scale", 0))
        state = {"on": is_on, "pauses": _pauses(gateway), "advised_for": jobs}
        return reply(dict(state, calibrating=_calibrating(gateway)))

    @app.post(_PATH)
    async def enter(request: "Request") -> "Response":
        _require_rest(gateway)
        try:
            gateway.store.write_json(_NOTE, {"version": 1})
        except OSError:
            raise Refusal("storage-failed", "nothing was paused; is the disk full?", 507)
        gateway.restart_soon()
        return reply({"restarting": True})

    @app.route(_PATH, ("DELETE",))
    async def leave(request: "Request") -> "Response":
        if gateway.paused is not None:
            _require_rest(gateway)
            gateway.restart_soon()
        return reply({"restarting": gateway.paused is not None})

    @app.post(_PATH + "/extend")
    async def extend(request: "Request") -> "Response":
        """Any request for a change extends it. This is one that changes nothing else."""
        return reply({"on": gateway.paused is not None})


def _require_rest(gateway: "Needs") -> None:
    if gateway.locks or "scan-task" in gateway.jobs or gateway.restart_at_ms is not None:
        raise Refusal("busy", "a restart would cut off other work: finish or cancel that first")


def _calibrating(gateway: "Needs") -> "list[int]":
    """The ids of the scales whose calibration a restart would end. One that is over is a tuple."""
    jobs, ids = gateway.jobs, [scale.id for scale in gateway.site.scales]
    return [it for it in ids if not isinstance(jobs.get("calibration %d" % it, ()), tuple)]


def _short_of_room(gateway: "Needs", scale_id: int) -> "list[str]":
    """The jobs that may not fit. A calibration is that of this scale, or else the largest."""
    scale: Any = gateway.site.scales.get(scale_id)
    is_slim = scale and (
        not scale.module or "SLIM_LINK" in family(scale.module.config["model"]).__dict__
    )
    gc.collect()
    free_bytes = heap_free()
    if gateway.paused is not None:
        jobs = ["module"] if is_slim else ["calibration", "module"]
        return jobs if free_bytes < _MODULE_IN_MODE_BYTES else []
    needs = (
        ("scan", _SCAN_BYTES),
        ("calibration", _SLIM_CALIBRATION_BYTES if is_slim else _MODULE_BYTES),
        ("module", _MODULE_BYTES),
    )
    return [job for job, wanted_bytes in needs if free_bytes < wanted_bytes]


def _pauses(gateway: "Needs") -> "list[str]":
    if gateway.paused is not None:
        return list(filter(None, gateway.paused.values()))
    titles = ["Modbus TCP"] if "tcp" in gateway.config["modbus"] else []
    for feature in load("weighgate.features.table").having("pauses"):
        if feature.name in gateway.features or feature.section in gateway.config:
            titles.append(feature.title)
    return titles
