"""How the gateway and its modules are doing."""

import sys

from weighgate import __version__
from weighgate.compat import MICROPYTHON
from weighgate.heap import heap_free
from weighgate.scales.decimal_text import Exact
from weighgate.serve.http.replies import dumps, list_reply, reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from weighgate.interfaces import Machine
    from weighgate.needs import Timed, Wired
    from weighgate.polling.module import Module
    from weighgate.polling.port import FieldPort
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router
    from weighgate.site import Site

    class Host(Machine, Protocol):
        name: str

        def reset_cause(self) -> str: ...

    class Errors(Protocol):
        def recent(self) -> list[dict]: ...

    class Needs(Wired, Timed, Protocol):
        config_problems: list[str]
        restart_cause: str | None
        status_parts: list[Callable[[], dict]]

        @property
        def platform(self) -> Host: ...

        @property
        def errors(self) -> Errors: ...


def mount(app: "Router", gateway: "Needs") -> None:
    site = gateway.site

    @app.get("/api/modules")
    async def modules(request: "Request") -> "Response":
        return list_reply("modules", (dumps(_module(site, module)) for module in site.modules))

    @app.get("/api/status")
    async def status(request: "Request") -> "Response":
        return reply(describe(gateway))


def describe(gateway: "Needs") -> dict:
    board = gateway.platform.board
    status = {
        "version": __version__,
        "id": gateway.platform.unique_id(),
        "board": board["name"] if board else None,
        "platform": gateway.platform.name,
        "interpreter": "micropython" if MICROPYTHON else "cpython",
        "micropython": "%d.%d.%d" % sys.implementation.version[:3] if MICROPYTHON else None,
        "uptime_s": gateway.uptime_s(),
        "reset_cause": gateway.platform.reset_cause(),
        "restart_cause": gateway.restart_cause,
        "heap_free": heap_free() if MICROPYTHON else None,
        "heartbeat": gateway.site.image.heartbeat,
        "field_ports": [port.name for port in gateway.site.ports],
        "config_problems": gateway.config_problems,
        "wifi": None,
        "errors": gateway.errors.recent(),
    }
    for part in gateway.status_parts:
        status.update(part())
    return status


def _module(site: "Site", module: "Module") -> dict:
    described: dict[str, object] = {
        key: module.config[key]
        for key in ("name", "model", "protocol", "port", "address", "baud", "format")
    }
    with site.pump:
        site.freshness.expire()
        described.update(
            state="online" if module.online else "offline",
            polls_per_s=Exact(module.polls_per_100_s(), 2),
            samples=module.samples,
            timeouts=module.timeouts,
            checksum_errors=module.checksum_errors,
            refusals=module.refusals,
            last_error=module.last_error,
            hint=module.driver.hint or echo_hint(module.port),
        )
    return described


def echo_hint(port: "FieldPort") -> "str | None":
    if port.echo_seen is None or port.echo_seen == port.echo:
        return None
    if port.echo_seen:
        return "our own bytes return: turn echo on for port %s" % port.name
    return "our own bytes do not return: turn echo off for port %s" % port.name
