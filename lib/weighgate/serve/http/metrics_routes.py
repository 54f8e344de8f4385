"""/metrics in Prometheus's text format, made line by line so that no site is too large for it."""

import gc

from weighgate import __version__
from weighgate.compat import MICROPYTHON
from weighgate.drivers.state import QUALITY, STABLE, VALID
from weighgate.errors import Refusal
from weighgate.heap import heap_free
from weighgate.scales.decimal_text import to_text
from weighgate.scales.scale import QUALITY_NAMES
from weighgate.serve.http.replies import Response

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, Protocol

    from weighgate.needs import Busy, Configured, Timed, Wired
    from weighgate.scales.scale import Scale
    from weighgate.serve.http.routing import Request, Router
    from weighgate.site import Site

    class Needs(Wired, Configured, Busy, Timed, Protocol): ...


_HEADERS = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8", "Cache-Control": "no-store"}
_MODULE_COUNTERS = (
    ("samples", "Good samples."),
    ("timeouts", "Requests with no whole reply."),
    ("checksum_errors", "Damaged replies."),
    ("refusals", "Requests that the module refused."),
)


def mount(app: "Router", gateway: "Needs") -> None:
    @app.get("/metrics")
    async def metrics(request: "Request") -> Response:
        if "metrics" not in gateway.config:
            raise Refusal("not-configured", 'add "metrics": {} to the configuration', 404)
        return Response(_lines(gateway), 200, _HEADERS)


def _lines(gateway: "Needs") -> "Iterator[str]":
    yield from _weights(gateway.site)
    yield from _states(gateway.site)
    yield from _cells(gateway.site)
    if any(scale.flow for scale in gateway.site.scales):
        yield from _flows(gateway.site)
    if "setpoints" in gateway.activities:
        yield from _setpoints(gateway)
    yield from _modules(gateway.site)
    yield from _plant(gateway)
    yield _heading("info", "Firmware version and the board's id.")
    labels = 'version="%s",id="%s"' % (__version__, gateway.platform.unique_id())
    yield _sample("info", labels, 1)
    yield _single("uptime_seconds", "Time since the firmware started.", gateway.uptime_s())
    if MICROPYTHON:
        gc.collect()  # or the figure would only show how long ago the last collection was
        yield _single("heap_free_bytes", "Free heap after a collection.", heap_free())


def _weights(site: "Site") -> "Iterator[str]":
    for index, kind in enumerate(("net", "gross", "tare")):
        name = kind + "_weight"
        yield _heading(name, "In the unit of its label. No sample while it is not valid.")
        for scale in site.scales:
            with site.pump:
                site.freshness.expire()
                counts = (scale.gross - scale.tare, scale.gross, scale.tare)[index]
                valid, decimals, unit = scale.state & VALID, scale.decimals(), scale.unit()
            if valid:
                labels = '%s,unit="%s"' % (_labels(scale), unit or "")
                yield _sample(name, labels, to_text(counts, decimals))


def _states(site: "Site") -> "Iterator[str]":
    yield _heading("scale_quality", "1 for the scale's present quality, 0 for the others.")
    for scale in site.scales:
        state, labels = _state(site, scale), _labels(scale)
        for bit, quality in QUALITY_NAMES.items():
            present = int(state & QUALITY == bit)
            yield _sample("scale_quality", '%s,quality="%s"' % (labels, quality), present)
    yield _heading("scale_stable", "1 while the weight is valid and stable.")
    for scale in site.scales:
        yield _sample("scale_stable", _labels(scale), 1 if _state(site, scale) & STABLE else 0)


def _cells(site: "Site") -> "Iterator[str]":
    platforms: list[Any] = [scale for scale in site.scales if scale.capacity]
    if platforms:
        yield _heading("scale_warning", "1 while a platform warns of any of its cells.")
        for platform in platforms:
            yield _sample("scale_warning", _labels(platform), platform.warning)
        yield _heading("cell_warning", "1 for each such warning, while it stands.")
        for platform in platforms:
            for code, member in platform.warnings():
                labels = '%s,member="%d",code="%s"' % (_labels(platform), member.id, code)
                yield _sample("cell_warning", labels, 1)


def _state(site: "Site", scale: "Scale") -> int:
    with site.pump:
        site.freshness.expire()
        return scale.state


def _flows(site: "Site") -> "Iterator[str]":
    yield _heading(
        "flow", "Change of gross weight, in the unit of its label. No sample if unknown."
    )
    for scale in site.scales:
        if scale.flow:
            with site.pump:
                site.freshness.expire()
                rate, decimals, unit = scale.flow.rate(), scale.flow.decimals(), scale.flow.unit()
            if rate is not None:
                labels = '%s,unit="%s"' % (_labels(scale), unit)
                yield _sample("flow", labels, to_text(rate, decimals))


def _setpoints(gateway: "Needs") -> "Iterator[str]":
    bank = gateway.activities["setpoints"]
    yield _heading("setpoint_on", "1 while it is on. It is off without a valid weight.")
    for each in bank.setpoints:
        labels = 'setpoint="%d",name="%s",scale="%d"' % (
            each.id,
            _escaped(each.name),
            each.scale.id,
        )
        yield _sample("setpoint_on", labels, int(bank.state_of(each)[0]))
    yield _single("relay_fault", "1 while the relays may not follow.", bool(bank.relays.problem))


def _modules(site: "Site") -> "Iterator[str]":
    yield _heading("module_online", "1 while the module gives good samples.")
    for module in site.modules:
        yield _sample("module_online", 'module="%s"' % _escaped(module.name), int(module.online))
    for counter, meaning in _MODULE_COUNTERS:
        name = "module_%s_total" % counter
        yield _heading(name, meaning)
        for module in site.modules:
            yield _sample(name, 'module="%s"' % _escaped(module.name), getattr(module, counter))


def _plant(gateway: "Needs") -> "Iterator[str]":
    recorder, link = gateway.activities.get("weighings"), gateway.activities.get("mqtt")
    if recorder is not None:
        yield _heading("weighings_total", "Weighings recorded, over all restarts.")
        for scale in gateway.site.scales:
            if scale.id in recorder.automatic:
                yield _sample("weighings_total", _labels(scale), recorder.log.count(scale.id))
    if link is not None:
        status = link.status()["mqtt"]
        yield _single("mqtt_connected", "1 while the broker answers.", int(status["connected"]))
        yield _single("mqtt_unsent_weighings", "Not yet acknowledged.", status["unsent"])


def _heading(name: str, meaning: str) -> str:
    kind = "counter" if name.endswith("_total") else "gauge"
    return "# HELP weighgate_%s %s\n# TYPE weighgate_%s %s\n" % (name, meaning, name, kind)


def _sample(name: str, labels: str, value: "int | str") -> str:
    return "weighgate_%s{%s} %s\n" % (name, labels, value)


def _single(name: str, meaning: str, value: int) -> str:
    return "%sweighgate_%s %d\n" % (_heading(name, meaning), name, value)


def _labels(scale: "Scale") -> str:
    return 'scale="%d",name="%s"' % (scale.id, _escaped(scale.name))


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
