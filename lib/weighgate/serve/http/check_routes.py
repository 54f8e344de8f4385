"""What is in doubt on a scale and what it would read, and a person's word that it is right."""

from weighgate import units
from weighgate.compat import const, sleep_ms
from weighgate.drivers.state import DECIMALS_SHIFT, STABLE, STARTING, UNIT_SHIFT
from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.polling.command import poll_now
from weighgate.scales.decimal_text import Exact
from weighgate.scales.doubt import Doubts
from weighgate.scales.scale import TARE_LOST
from weighgate.serve.http.bodies import read_json
from weighgate.serve.http.reading_routes import scale_json
from weighgate.serve.http.replies import JSON_HEADERS, dumps, list_reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.interfaces import Busy
    from weighgate.needs import Storing, Wired
    from weighgate.scales.scale import Scale
    from weighgate.serve.http.routing import Answer, Request, Router

    class Needs(Wired, Storing, Busy, Protocol): ...


_PATH = "/api/scales/<int:scale_id>/check"
_SAMPLE_MS = const(1500)
_LOOK_MS = const(20)


def mount(app: "Router", gateway: "Needs") -> None:
    site = gateway.site

    @app.get(_PATH)
    async def doubts(request: "Request", scale_id: int) -> "Answer":
        scales = _in_doubt(site.scales.find(scale_id))
        _hurry(scales)
        return list_reply("doubts", (dumps(_describe(gateway, scale)) for scale in scales))

    @app.post(_PATH)
    async def checked(request: "Request", scale_id: int) -> "Answer":
        scale = site.scales.find(scale_id)
        if (await read_json(request)).get("confirm") is not True:
            words = 'a PLC will trust this scale again: confirm that with "confirm": true'
            raise Refusal("confirmation-needed", words, 428)
        scales = _in_doubt(scale)
        for each in scales:
            if busy := _why_busy(gateway, each):
                raise Refusal("busy", busy)
        for each in scales:
            if each.kind:
                load(each.kind + ".changes").accept(site, each)
        Doubts(site, gateway.store).end(scales)
        _hurry(scales)
        for _ in range(_SAMPLE_MS // _LOOK_MS):
            if not scale.state & STARTING:
                break
            await sleep_ms(_LOOK_MS)
        return scale_json(site, scale), 200, JSON_HEADERS

    @app.route(_PATH, ("DELETE",))
    async def distrusted(request: "Request", scale_id: int) -> "Answer":
        scale = site.scales.find(scale_id)
        if scale.doubt in (None, TARE_LOST):  # a mere tare would end that one
            Doubts(site, gateway.store).begin([scale], "it is marked as unchecked")
        Doubts(site, gateway.store).lift([scale])  # it may be from a try that could not be saved
        return scale_json(site, scale), 200, JSON_HEADERS


def _in_doubt(scale: "Scale") -> "list[Scale]":
    """Of the scale and all that it adds up."""
    inside = [scale]
    for each in inside:
        inside += each.members
    return [each for each in inside if each.doubt]


def _hurry(scales: "list[Scale]") -> None:
    for scale in scales:
        if scale.module and not scale.module.failures:
            poll_now(scale.module)


def _why_busy(gateway: "Needs", scale: "Scale") -> "str | None":
    for channel in scale.channels():
        purpose = channel.module and gateway.locks.get("module " + channel.module.name)
        if purpose:
            return "scale %d is busy with %s" % (channel.id, purpose)
    return None


def _describe(gateway: "Needs", scale: "Scale") -> dict:
    site = gateway.site
    with site.pump:
        site.freshness.expire()
        gross, state = scale.unchecked or (0, 0)
    decimals = state >> DECIMALS_SHIFT & 15
    return {
        "id": scale.id,
        "name": scale.name,
        "reason": scale.doubt,
        "reading": Exact(gross, decimals) if state else None,
        "tare": Exact(scale.tare if scale.module else scale.held_tare, scale.decimals()),
        "decimals": decimals,
        "unit": units.name(state >> UNIT_SHIFT),
        "stable": bool(state & STABLE),
        "busy": bool(_why_busy(gateway, scale)),
    }
