"""Advice in words on whatever is wrong with wires and scales. The counters are in /api/modules."""

from weighgate.drivers.base import family
from weighgate.drivers.state import FAULT, OVERLOAD
from weighgate.ondemand import load
from weighgate.polling import power_up_zero
from weighgate.polling.advice import advise
from weighgate.serve.advice import advise as advise_masters
from weighgate.serve.http.replies import JSON_HEADERS, Response, dumps
from weighgate.serve.http.status_routes import echo_hint

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Protocol

    from weighgate.needs import Configured, Wired, Working
    from weighgate.polling.module import Module
    from weighgate.serve.http.routing import Request, Router

    class Needs(Wired, Configured, Working, Protocol): ...


def mount(app: "Router", gateway: "Needs") -> None:
    @app.get("/api/diagnosis")
    async def diagnosis(request: "Request") -> "Response":
        modules, name = gateway.site.modules, request.args.get("module")
        asked = modules if name is None else [gateway.site.module(name)]
        zeroing = await power_up_zero.find(asked, gateway.on_demand.kept)
        return Response(_pieces(gateway, zeroing), 200, JSON_HEADERS)


def _pieces(gateway: "Needs", zeroing: "dict[Module, str]") -> "Iterator[str]":
    """A warning is about no fault, but about a setting that may lead to one."""
    yield '{"advice":['
    for index, entry in enumerate(_advice(gateway)):
        yield "," * bool(index) + entry
    yield '],"warnings":['
    for index, module in enumerate(each for each in gateway.site.modules if each in zeroing):
        entry = _entry(module.port.name, module.name, "power-up-zero", zeroing[module])
        model = module.config["model"]
        yield '%s%s,"model":"%s",' % ("," * bool(index), entry[:-1], model)
        remedy = family(model, "settings").OwnSettings.remedy_request
        yield '"remedy":{"path":"%s","body":%s}}' % remedy
    yield "]}"


def _advice(gateway: "Needs") -> "Iterator[str]":
    site = gateway.site
    for port in site.ports:
        hint = echo_hint(port)
        if hint:
            yield _entry(port.name, None, "echo-off" if port.echo else "echo-on", hint)
    for module in site.modules:
        with site.pump:
            site.freshness.expire()
            found = list(advise(module))
        for code, message in found:
            yield _entry(module.port.name, module.name, code, message)
    for scale in site.scales:
        first = scale.channels()[0].module
        at_fault = scale.module and scale.module.online and scale.state & (FAULT | OVERLOAD)
        if first and (scale.doubt or at_fault):
            code = "in-doubt" if scale.doubt else "module-fault"
            why = "it serves no weight: %s" % (scale.doubt or scale.why_not())
            entry = _entry(first.port.name, first.name, code, why)
            yield '%s,"scale":%d,"name":%s}' % (entry[:-1], scale.id, dumps(scale.name))
        if scale.warning:
            for warning in load(scale.kind + ".advice").advise(scale):
                yield dumps(warning)
    if site.rtu_slave is not None and site.rtu_slave.echo_seen and not site.rtu_slave.echo:
        name = gateway.config["modbus"]["rtu"]["port"]
        yield _entry(name, None, "echo-on", "our own bytes return: turn echo on for port " + name)
    for name, code, message in advise_masters(site, gateway.config["modbus"]):
        yield _entry(name, None, code, message)


def _entry(port: str, module: "str | None", code: str, message: str) -> str:
    return dumps({"port": port, "module": module, "code": code, "message": message})
