"""Zero, tare, preset tare and clear tare. Each answers with the scale as it then reads."""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.heap import has_room
from weighgate.ondemand import load, unload
from weighgate.scales import commands
from weighgate.scales.decimal_text import parse, to_counts, to_text
from weighgate.serve.http.reading_routes import scale_json
from weighgate.serve.http.replies import JSON_HEADERS, dumps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.needs import Zeroing
    from weighgate.scales.scale import Scale
    from weighgate.serve.http.routing import Answer, Request, Router

_BODIES = "weighgate.serve.http.bodies"
_ZERO_BYTES = const(14_000)  # of code that is still to come
_DRIFT_COUNTS = const(10)


async def _read_body(request: "Request") -> "dict[str, Any]":
    """Most have none, and then need none of that code."""
    if not request.content_length:
        return {}
    await commands.load_ahead(_BODIES)
    return await load(_BODIES).read_json(request)


def mount(app: "Router", gateway: "Zeroing") -> None:
    site = gateway.site

    def done(scale: "Scale", members: "list[dict] | None" = None) -> "Answer":
        text = scale_json(site, scale)
        if members is not None:
            text = '%s,"members":%s}' % (text[:-1], dumps(members))
        return text, 200, JSON_HEADERS

    @app.post("/api/scales/<int:scale_id>/zero")
    async def zero(request: "Request", scale_id: int) -> "Answer":
        scale = site.scales.find(scale_id)
        expected = await _expected_gross(request)
        if expected is not None:
            await commands.settle(site, scale, lambda: _require_near(scale, expected))
            if not has_room(_ZERO_BYTES):
                unload(lambda name: name in (_BODIES, "weighgate.typed_weight"))
        return done(scale, await commands.zero(site, scale, gateway.store))

    @app.post("/api/scales/<int:scale_id>/tare")
    async def tare(request: "Request", scale_id: int) -> "Answer":
        scale = site.scales.find(scale_id)
        if await _read_body(request):  # ignoring a value would tare the wrong amount
            raise Refusal("bad-value", "tare takes no value: use preset-tare", 422)
        await commands.tare(site, scale, gateway.tares)
        return done(scale)

    @app.post("/api/scales/<int:scale_id>/preset-tare")
    async def preset_tare(request: "Request", scale_id: int) -> "Answer":
        scale = site.scales.find(scale_id)
        value = (await _read_body(request)).get("tare")
        if value is None:
            raise Refusal("bad-value", 'send the tare in the scale\'s unit: {"tare": 1.5}', 422)
        await commands.prepare_tare(scale)
        commands.require_valid(site, scale)
        await _require_capacity(scale, _counts(scale, value))
        counts = _counts(scale, value)  # anew: the scale's decimals may have changed meanwhile
        await commands.preset_tare(site, scale, gateway.tares, counts)
        return done(scale)

    @app.post("/api/scales/<int:scale_id>/clear-tare")
    async def clear_tare(request: "Request", scale_id: int) -> "Answer":
        scale = site.scales.find(scale_id)
        await commands.prepare_tare(scale)
        await commands.preset_tare(site, scale, gateway.tares, 0)
        return done(scale)


async def _expected_gross(request: "Request") -> object:
    try:
        return (await _read_body(request)).get("expected_gross")
    except Refusal:
        return None  # a zero takes any body


def _require_near(scale: "Scale", expected: object) -> None:
    """A load may have come since a person was shown the weight."""
    try:
        counts, decimals = parse(load("weighgate.typed_weight").to_plain(expected, scale.unit()))
    except ValueError as error:
        raise Refusal("bad-value", "expected_gross: %s" % error, 422)
    counts = counts * 10 ** scale.decimals() // 10**decimals
    if abs(scale.gross - counts) > _DRIFT_COUNTS + abs(counts) // 20:
        raise Refusal("weight-changed", "the weight is not the expected one")


def _bad_tare(problem: object) -> Refusal:
    return Refusal("bad-value", "tare: %s" % problem, 422)


def _counts(scale: "Scale", typed: object) -> int:
    to_plain = load("weighgate.typed_weight").to_plain
    try:
        counts = to_counts(to_plain(typed, scale.unit()), scale.decimals())
    except ValueError as error:
        raise _bad_tare(error)
    if counts < 0:
        raise _bad_tare("it cannot be negative; use 0 or more")
    return counts


async def _require_capacity(scale: "Scale", counts: int) -> None:
    if counts <= max(scale.gross, 0):
        return  # it carries that now, so no module need be asked
    most = await load("weighgate.scales.capacity").capacity_below(scale, counts)
    if most is not None:
        limit = ("%s %s" % (to_text(most, scale.decimals()), scale.unit() or "")).strip()
        raise _bad_tare("it is more than the scale's capacity; use 0 to " + limit)
