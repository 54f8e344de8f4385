"""/api/scan: start, follow and cancel a scan of one field port."""

import asyncio

from weighgate.errors import Refusal
from weighgate.polling.scan_report import propose_scales, review
from weighgate.serve.http.bodies import read_json
from weighgate.serve.http.replies import JSON_HEADERS, Response, dumps, reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, Protocol

    from weighgate.needs import Busy, Configured, Wired, Working
    from weighgate.polling.port import FieldPort
    from weighgate.polling.scan import Scan
    from weighgate.serve.http.routing import Request, Router

    class Needs(Wired, Configured, Busy, Working, Protocol): ...


# Keys of `gateway.activities`. The progress is plain data, so it outlasts the scan's code.
_PROGRESS = "scan"
_TASK = "scan-task"


def mount(app: "Router", gateway: "Needs") -> None:
    activities = gateway.activities

    @app.post("/api/scan")
    async def start(request: "Request") -> Response:
        wishes = await read_json(request)
        if _TASK in activities:
            raise Refusal("scan-running", "a scan is under way; wait for it, or cancel it")
        scan = _prepare(gateway, wishes)
        activities[_PROGRESS] = scan.progress
        activities[_TASK] = asyncio.create_task(_run(gateway, scan))
        return _report(gateway, 202)

    @app.get("/api/scan")
    async def follow(request: "Request") -> Response:
        return _report(gateway, 200)

    @app.route("/api/scan", ("DELETE",))
    async def cancel(request: "Request") -> Response:
        if _TASK in activities:
            activities[_PROGRESS]["state"] = "cancelled"
            activities.pop(_TASK).cancel()
        return _report(gateway, 200)


def _prepare(gateway: "Needs", wishes: "dict[str, object]") -> "Scan":
    # Not at the top: looking at a finished scan needs none of this.
    from weighgate.polling.scan import TIMEOUT_MS, Scan
    from weighgate.polling.scan_plan import STAGES

    given: dict[str, object] = {"port": None, "depth": "usual", "timeout_ms": TIMEOUT_MS}
    for key, value in wishes.items():
        if key not in given:
            raise _bad_request("the keys are port, depth and timeout_ms")
        if value is not None:
            given[key] = value
    depth, timeout_ms = given["depth"], given["timeout_ms"]
    if not isinstance(depth, str) or depth not in STAGES:
        raise _bad_request("depth must be one of " + ", ".join(STAGES))
    if type(timeout_ms) is not int or not 10 <= timeout_ms <= 500:
        raise _bad_request("timeout_ms must be a whole number from 10 to 500")
    port = _choose_port(gateway, given["port"])
    return Scan(port, depth, timeout_ms, getattr(gateway.platform, "bauds", None))


def _choose_port(gateway: "Needs", name: object) -> "FieldPort":
    ports = gateway.site.ports
    if name is None and len(ports) == 1:
        name = ports[0].name
    if not isinstance(name, str):
        names = ", ".join(port.name for port in ports) or 'there is none; add one under "ports"'
        raise _bad_request("name a field port: " + names)
    if name == gateway.config["modbus"].get("rtu", {}).get("port"):
        raise Refusal("port-in-use", "%s is the PLC's port, where we may not send" % name)
    port = gateway.site.port(name)
    if any(module.config.get("stream") for module in port.modules):
        raise Refusal("port-in-use", "a module streams on %s, so no other can be there" % name)
    return port


def _bad_request(message: str) -> Refusal:
    return Refusal("bad-request", message, 400)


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
    del gateway.activities[_TASK]


def _report(gateway: "Needs", status: int) -> Response:
    if _PROGRESS not in gateway.activities:
        return reply({"state": "idle"})
    return Response(_pieces(gateway, dict(gateway.activities[_PROGRESS])), status, JSON_HEADERS)


def _pieces(gateway: "Needs", progress: "dict[str, Any]") -> "Iterator[str]":
    """An entry at a time: 128 proposed scales would be too large an allocation."""
    site = gateway.site
    port = site.port(progress["port"])
    found, modules = review(progress.pop("found"), port.name, [m.config for m in site.modules])
    scales = propose_scales(modules, [scale.id for scale in site.scales])
    yield dumps(progress)[:-1]
    lists = (
        (',"found":[', found),
        ('],"proposal":{"modules":[', modules),
        ('],"scales":[', scales),
    )
    for opening, entries in lists:
        yield opening
        for index, entry in enumerate(entries):
            yield ("," if index else "") + dumps(entry)
    yield "]"
    if port.echo_seen and not port.echo:
        yield ',"ports":' + dumps({port.name: {"echo": True}})
    yield "}}"
