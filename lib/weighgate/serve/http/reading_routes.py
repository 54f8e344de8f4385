"""The routes that are always loaded: the readings."""

import json

from weighgate.drivers.state import AT_ZERO, STABLE, TARED, VALID
from weighgate.errors import Refusal
from weighgate.scales.decimal_text import to_text
from weighgate.serve.http.replies import JSON_HEADERS, list_reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.needs import Wired
    from weighgate.scales.scale import Scale
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Answer, Request, Router
    from weighgate.site import Site


_SCALE = (
    '{"id":%d,"name":%s,"quality":"%s","gross":%s,"tare":%s,"net":%s,"unit":%s,"decimals":%d,'
    '"stable":%s,"at_zero":%s,"tared":%s,"age_ms":%s,"reason":%s,"notice":%s,%s}'
)


def mount(app: "Router", gateway: "Wired") -> None:
    site = gateway.site

    @app.get("/api/scales")
    async def scales(request: "Request") -> "Response":
        ids = _ids(request.args.get("ids"))
        wanted = (scale for scale in site.scales if ids is None or scale.id in ids)
        return list_reply("scales", (scale_json(site, scale) for scale in wanted))

    @app.get("/api/scales/<int:scale_id>")
    async def scale(request: "Request", scale_id: int) -> "Answer":
        return scale_json(site, site.scales.find(scale_id)), 200, JSON_HEADERS


def _ids(text: "str | None") -> "list[int] | None":
    try:
        return None if text is None else [int(word) for word in text.split(",") if word]
    except ValueError:
        raise Refusal("bad-request", "ids is a list of numbers, such as 3,4,20", 400)


def scale_json(site: "Site", scale: "Scale") -> str:
    with site.pump:
        site.freshness.expire()
        gross, tare, state, decimals = scale.gross, scale.tare, scale.state, scale.decimals()
        quality, unit, reason = scale.quality(), scale.unit(), scale.why_not()
        age_ms = scale.age_ms(site.clock.ticks_ms())
        at_fault = scale.at_fault
    if scale.module is None:
        members = [member.id for member in scale.members]
        source = '"sum":%s,"at_fault":%s' % (members, at_fault.id if at_fault else "null")
        if scale.capacity:
            source += scale.more_json()
    else:
        source = '"module":%s,"channel":%d' % (json.dumps(scale.module.name), scale.channel())
    return _SCALE % (
        scale.id,
        json.dumps(scale.name),
        quality,
        to_text(gross, decimals) if state & VALID else "null",
        to_text(tare, decimals),
        to_text(gross - tare, decimals) if state & VALID else "null",
        json.dumps(unit),
        decimals,
        _flag(state & STABLE),
        _flag(state & AT_ZERO),
        _flag(state & TARED),
        json.dumps(age_ms),
        json.dumps(reason),
        json.dumps(scale.notice),
        source,
    )


def _flag(bit: int) -> str:
    return "true" if bit else "false"
