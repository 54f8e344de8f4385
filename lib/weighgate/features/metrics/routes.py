"""/metrics in Prometheus's text format, made line by line so that no site is too large for it."""

import gc

from weighgate import __version__
from weighgate.compat import MICROPYTHON
from weighgate.drivers.state import QUALITY, STABLE, VALID
from weighgate.errors import Refusal
from weighgate.features.metrics.text import escaped, heading, sample, scale_labels, single
from weighgate.heap import heap_free
from weighgate.ondemand import load, unload
from weighgate.scales.decimal_text import to_text
from weighgate.scales.scale import QUALITY_NAMES
from weighgate.serve.http.replies import Response

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, Protocol

    from weighgate.needs import Featured, Timed, Wired
    from weighgate.scales.scale import Scale
    from weighgate.serve.http.routing import Request, Router
    from weighgate.site import Site

    class Needs(Wired, Featured, Timed, Protocol): ...


_TABLE = "weighgate.features.table"
_HEADERS = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8", "Cache-Control": "no-store"}
_MODULE_COUNTERS = (
    ("samples", "Good samples."),
    ("timeouts", "Requests with no whole reply."),
    ("checksum_errors", "Damaged replies."),
    ("refusals", "Requests that the module refused."),
)


def mount(app: "Router", gateway: "Needs") -> None:
    sources = _sources(gateway)
    unload(lambda name: name == _TABLE)

    @app.get("/metrics")
    async def metrics(request: "Request") -> Response:
        if "metrics" not in gateway.config:
            raise Refusal("not-configured", 'add "metrics": {} to the configuration', 404)
        return Response(_lines(gateway, sources), 200, _HEADERS)


def _sources(gateway: "Needs") -> "list[tuple[Any, Any]]":
    """Each running feature's `lines`, and what its `start` has returned."""
    running = [each for each in load(_TABLE).having("metrics") if each.name in gateway.features]
    return [(each.load("metrics").lines, gateway.features[each.name]) for each in running]


def _lines(gateway: "Needs", sources: "list[tuple[Any, Any]]") -> "Iterator[str]":
    yield from _weights(gateway.site)
    yield from _states(gateway.site)
    yield from _modules(gateway.site)
    for lines, running in sources:
        yield from lines(gateway.site, running)
    yield heading("info", "Firmware version and the board's id.")
    labels = 'version="%s",id="%s"' % (__version__, gateway.platform.unique_id())
    yield sample("info", labels, 1)
    yield single("uptime_seconds", "Time since the firmware started.", gateway.uptime_s())
    if MICROPYTHON:
        gc.collect()  # or the figure would only show how long ago the last collection was
        yield single("heap_free_bytes", "Free heap after a collection.", heap_free())


def _weights(site: "Site") -> "Iterator[str]":
    for index, kind in enumerate(("net", "gross", "tare")):
        name = kind + "_weight"
        yield heading(name, "In the unit of its label. No sample while it is not valid.")
        for scale in site.scales:
            with site.pump:
                site.freshness.expire()
                counts = (scale.gross - scale.tare, scale.gross, scale.tare)[index]
                valid, decimals, unit = scale.state & VALID, scale.decimals(), scale.unit()
            if valid:
                labels = '%s,unit="%s"' % (scale_labels(scale), unit or "")
                yield sample(name, labels, to_text(counts, decimals))


def _states(site: "Site") -> "Iterator[str]":
    yield heading("scale_quality", "1 for the scale's present quality, 0 for the others.")
    for scale in site.scales:
        state, labels = _state(site, scale), scale_labels(scale)
        for bit, quality in QUALITY_NAMES.items():
            present = int(state & QUALITY == bit)
            yield sample("scale_quality", '%s,quality="%s"' % (labels, quality), present)
    yield heading("scale_stable", "1 while the weight is valid and stable.")
    for scale in site.scales:
        yield sample("scale_stable", scale_labels(scale), 1 if _state(site, scale) & STABLE else 0)


def _state(site: "Site", scale: "Scale") -> int:
    with site.pump:
        site.freshness.expire()
        return scale.state


def _modules(site: "Site") -> "Iterator[str]":
    yield heading("module_online", "1 while the module gives good samples.")
    for module in site.modules:
        yield sample("module_online", 'module="%s"' % escaped(module.name), int(module.online))
    for counter, meaning in _MODULE_COUNTERS:
        name = "module_%s_total" % counter
        yield heading(name, meaning)
        for module in site.modules:
            yield sample(name, 'module="%s"' % escaped(module.name), getattr(module, counter))
