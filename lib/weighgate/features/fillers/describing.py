"""A filler as HTTP and MQTT give it."""

import json

from weighgate.features.fillers.amounts import amount_of, as_text
from weighgate.features.fillers.books import CAUSES
from weighgate.features.fillers.cycle import COARSE, COARSE_FEED, DISCHARGE, FINE_FEED, PAUSED
from weighgate.features.fillers.filler import STOP_IS_HELD, UNBOUND
from weighgate.scales.decimal_text import to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.fillers.bank import Bank
    from weighgate.features.fillers.filler import Filler
    from weighgate.features.fillers.tally import Tally

_STATES = "idle|taring|coarse|fine|jogging|settling|paused|recording|discharging"
_FILLER = (
    '{"id":%d,"name":%s,"scale":%d,"state":"%s","coarse":%s,"fine":%s,"discharge":%s,"net":%s,'
    '"weight":%s,"unit":%s,"decimals":%d,"stopped_by":%s,"problem":%s,"unbound":%s,"left":%d,"chosen":%s,'
    '"recipe":%s,"lot":%s,%s,"fills":%d,"last":%s,"statistics":%s}'
)


def filler_json(bank: "Bank", filler: "Filler") -> str:
    cycle, tally, scale = filler.cycle, filler.tally, filler.scale
    with bank.site.pump:
        bank.site.freshness.expire()
        state, outputs, net, cause = cycle.state, cycle.outputs, cycle.net, cycle.cause
        weight, decimals, unit = scale.gross - scale.tare, scale.decimals(), scale.unit()
        is_valid = scale.quality() == "ok"
    order = filler.order if filler.order and (state or filler.left) else tally.chosen or {}
    unbound = UNBOUND if filler.settings.get("unbound") else None
    held = STOP_IS_HELD if filler.stop_is_held else None
    return _FILLER % (
        filler.id,
        json.dumps(filler.name),
        scale.id,
        _STATES.split("|")[state],
        json.dumps(bool(outputs & COARSE_FEED)),
        json.dumps(bool(outputs & FINE_FEED)),
        json.dumps(bool(outputs & DISCHARGE)),
        to_text(net, decimals) if COARSE <= state <= PAUSED else "null",
        to_text(weight, decimals) if is_valid else "null",
        json.dumps(unit),
        decimals,
        json.dumps(CAUSES[cause]),
        json.dumps(filler.lack or unbound or held or filler.problem),
        json.dumps(bool(unbound)),
        filler.left,
        json.dumps(tally.chosen),
        json.dumps(order.get("recipe")),
        json.dumps(order.get("lot")),
        _values(filler, order.get("recipe"), decimals),
        tally.fills,
        fill_json(tally.recent[-1]) if tally.recent else "null",
        _statistics(tally, decimals),
    )


def fill_json(entry: "Any") -> str:
    net = "null" if entry[0] is None else as_text(entry[0])
    return '{"net":%s,"verdict":"%s","stopped_by":%s}' % (
        net,
        entry[1],
        json.dumps(CAUSES[entry[2]]),
    )


def _values(filler: "Filler", name: "str | None", decimals: int) -> str:
    settings: Any = filler.settings
    recipe = ([each for each in settings.get("recipes", ()) if each["name"] == name] + [settings])[
        0
    ]
    given = [
        as_text(amount_of(it, recipe, settings)) for it in ("target", "fine_from", "tolerance")
    ]
    given.append(as_text(filler.tally.in_flight(recipe), decimals + 1))
    return '"target":%s,"fine_from":%s,"tolerance":%s,"in_flight":%s' % tuple(given)


def _statistics(tally: "Tally", decimals: int) -> str:
    count, mean, deviation = tally.count, "null", "null"
    if count:
        mean = as_text(tally.total // count, decimals + 1)
    if count > 1:
        variance = (count * tally.squares - tally.total**2) // (count * (count - 1))
        deviation = as_text(_square_root(variance), decimals + 1)
    return '{"count":%d,"stopped":%d,"total":%s,"mean":%s,"standard_deviation":%s}' % (
        count,
        tally.stopped,
        as_text(tally.total),
        mean,
        deviation,
    )


def _square_root(square: int) -> int:
    """Newton's, from above. A chip's floats hold only seven digits."""
    root = 10 ** ((len(str(square)) + 1) // 2)
    while root * root > square > 0:
        root = (root + square // root) // 2
    return root if square > 0 else 0
