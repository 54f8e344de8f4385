"""/api/scan: start, follow and cancel a scan of one field port."""

import asyncio

from weighgate.commissioning.parts import Part
from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.heap import has_room
from weighgate.ondemand import load
from weighgate.serve.http.replies import JSON_HEADERS, Response, dumps, reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any, Protocol

    from weighgate.commissioning.scan.search import Scan
    from weighgate.needs import Busy, Configured, Wired, Working
    from weighgate.polling.port import FieldPort
    from weighgate.serve.http.routing import Request, Router

    class Needs(Wired, Configured, Busy, Working, Protocol): ...


# Keys of `gateway.jobs`. The progress is plain data, so it outlasts the scan's code.
_PROGRESS = "scan"
_TASK = "scan-task"
_REPORT_BYTES = const(6000)


def mount(app: "Router", gateway: "Needs") -> None:
    jobs = gateway.jobs

    @app.post("/api/scan")
    async def start(request: "Request") -> Response:
        with Part("scan.request") as wishes:
            port, depth, timeout_ms = await wishes.read_wishes(request, gateway)
        if _TASK in jobs:
            raise Refusal("scan-running", "a scan is under way; wait for it, or cancel it")
        bauds = getattr(gateway.platform, "bauds", None)
        scan = load("weighgate.commissioning.scan.search").Scan(port, depth, timeout_ms, bauds)
        jobs[_PROGRESS] = scan.progress
        jobs[_TASK] = asyncio.create_task(_run(gateway, scan))
        return _report(gateway, 202)

    @app.get("/api/scan")
    async def follow(request: "Request") -> Response:
        return _report(gateway, 200)

    @app.route("/api/scan", ("DELETE",))
    async def cancel(request: "Request") -> Response:
        if _TASK in jobs:
            jobs[_PROGRESS]["state"] = "cancelled"
            jobs.pop(_TASK).cancel()
        return _report(gateway, 200)


async def _run(gateway: "Needs", scan: "Scan") -> None:
    pin = gateway.on_demand.pin()
    try:
        await scan.run()
        scan.progress["state"] = "done"
    except Exception as error:
        gateway.errors.note("scan", error)
        message = error.message if isinstance(error, Refusal) else repr(error)
        scan.progress.update(state="failed", error=message)
    finally:
        gateway.on_demand.unpin(pin)
        gateway.on_demand.make_room(_REPORT_BYTES)
    del gateway.jobs[_TASK]


def _report(gateway: "Needs", status: int) -> Response:
    if _PROGRESS not in gateway.jobs:
        return reply({"state": "idle"})
    progress = dict(gateway.jobs[_PROGRESS])
    site, findings = gateway.site, progress.pop("found")
    found = modules = scales = ()
    # Where the report's code has no room beside the scan's, the findings wait for its end.
    if findings and (_TASK not in gateway.jobs or has_room(_REPORT_BYTES)):
        report = load("weighgate.commissioning.scan.report")
        found, modules = report.review(findings, progress["port"], [m.config for m in site.modules])
        scales = report.propose_scales(modules, [scale.id for scale in site.scales])
    pieces = _pieces(progress, site.port(progress["port"]), found, modules, scales)
    return Response(pieces, status, JSON_HEADERS)


def _pieces(
    progress: "dict[str, Any]", port: "FieldPort", *lists: "Iterable[object]"
) -> "Iterator[str]":
    """An entry at a time: 128 proposed scales would be too large an allocation."""
    yield dumps(progress)[:-1]
    for opening, entries in zip((',"found":[', '],"proposal":{"modules":[', '],"scales":['), lists):
        yield opening
        for index, entry in enumerate(entries):
            yield ("," if index else "") + dumps(entry)
    yield "]"
    if port.echo_seen and not port.echo:
        yield ',"ports":' + dumps({port.name: {"echo": True}})
    yield "}}"
