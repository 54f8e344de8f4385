"""/api/fillers."""

import json

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.features.fillers.cycle import IDLE, TARING
from weighgate.features.fillers.describing import fill_json, filler_json
from weighgate.ondemand import load
from weighgate.scales.decimal_text import to_text
from weighgate.serve.http.bodies import read_json
from weighgate.serve.http.replies import JSON_HEADERS, list_reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any, Protocol

    from weighgate.features.fillers.bank import Bank
    from weighgate.features.fillers.filler import Filler
    from weighgate.interfaces import Editing, Featured
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Answer, Request, Router

    class Needs(Editing, Featured, Protocol): ...


_LOT_CHARS = const(24)
_MOST_FILLS = const(9999)
_LOOK_MS = const(20)
_LOOKS = const(50)  # at a fill that sets out: a Stop from the same page waits for the answer


def mount(app: "Router", gateway: "Needs") -> None:
    bank: Bank = gateway.features.get("fillers", ())

    def find(filler_id: int) -> "Filler":
        if not bank:
            raise Refusal("no-such-filler", "there is no filler %d" % filler_id, 404)
        return bank.find(filler_id)

    def answer(filler: "Filler") -> "Answer":
        return filler_json(bank, filler), 200, JSON_HEADERS

    @app.get("/api/fillers")
    async def every(request: "Request") -> "Response":
        fillers = bank.fillers if bank else []
        return list_reply("fillers", (filler_json(bank, each) for each in fillers))

    @app.route("/api/fillers/<int:filler_id>", ("GET", "PUT"))
    async def one(request: "Request", filler_id: int) -> "Answer":
        filler = find(filler_id)
        if request.method == "PUT":
            _choose(gateway, bank, filler, await read_json(request))
        return answer(filler)

    @app.get("/api/fillers/<int:filler_id>/history")
    async def history(request: "Request", filler_id: int) -> "Answer":
        return _history(find(filler_id)), 200, JSON_HEADERS

    @app.post("/api/fillers/<int:filler_id>/start")
    async def start(request: "Request", filler_id: int) -> "Answer":
        filler = find(filler_id)
        filler.start(_wishes(filler, await read_json(request)))
        for _ in range(_LOOKS):
            if filler.cycle.state != TARING:
                break
            await sleep_ms(_LOOK_MS)
        if filler.cycle.state == IDLE and filler.problem:
            raise Refusal("refused", filler.problem)
        return answer(filler)

    def command(word: str, action: "Callable[[Filler], None]") -> None:
        @app.post("/api/fillers/<int:filler_id>/" + word)
        async def run(request: "Request", filler_id: int) -> "Answer":
            action(find(filler_id))
            return answer(find(filler_id))

    command("stop", lambda filler: filler.stop())
    command("pause", lambda filler: filler.pause())
    command("resume", lambda filler: filler.resume())
    command("discharge", lambda filler: filler.discharge())
    command("reset", lambda filler: _store(bank, filler, filler.tally.reset))


def _bad(key: str, mend: str) -> Refusal:
    return Refusal("bad-value", "%s: %s" % (key[:32], mend), 422)


def _wishes(filler: "Filler", body: "dict[str, Any]") -> "dict[str, Any]":
    for key, value in body.items():
        if key == "recipe":
            filler.find_recipe(value)
        elif key == "count":
            if type(value) is not int or not 1 <= value <= _MOST_FILLS:
                raise _bad(key, "use a whole number from %d to %d" % (1, _MOST_FILLS))
        elif key != "lot":
            raise _bad(key, "give only recipe, lot and count")
        elif value is not None:
            lot = str(value).strip() if type(value) in (str, int) else "\n"
            if len(lot) > _LOT_CHARS or lot and min(lot.encode()) < 0x20:
                raise _bad(key, "give a text of at most %d characters" % _LOT_CHARS)
            body[key] = lot or None
    return body


def _choose(gateway: "Needs", bank: "Bank", filler: "Filler", body: "dict[str, Any]") -> None:
    """What a start uses if it says nothing itself, as one from an input."""
    confirmed, tally = body.pop("confirm", None) is True, filler.tally
    if not (tally.chosen or "recipe" in body or not body):
        raise Refusal("no-such-recipe", "the choice of a recipe was lost: choose one", 422)
    chosen = dict(tally.chosen or {"lot": None, "count": 1})
    chosen.update(_wishes(filler, body))
    if body and chosen != tally.chosen:
        _store(bank, filler, lambda: setattr(tally, "chosen", chosen))
        filler.left = 0
    if confirmed and filler.settings.get("unbound"):
        load("weighgate.state.live").bind(gateway, "fillers", filler.id)
        filler.settings["unbound"] = False


def _store(bank: "Bank", filler: "Filler", change: "Callable[[], None]") -> None:
    if filler.is_running():
        raise Refusal("in-use", bank.busy_words(filler))
    tally = filler.tally
    before = tally.count, tally.stopped, tally.total, tally.squares, tally.chosen
    change()
    try:
        tally.save()
    except OSError as error:
        tally.count, tally.stopped, tally.total, tally.squares, tally.chosen = before
        raise Refusal("storage", "it could not be saved, so nothing changed: %s" % error, 507)


def _history(filler: "Filler") -> "Iterator[str]":
    """All is taken before the first piece goes out, since a fill may begin meanwhile."""
    cycle, plot, drawn = filler.cycle, filler.plot, "null"
    recipes = [each["name"] for each in filler.settings.get("recipes", ())]
    if plot.length and plot.plan:
        plan, nets = plot.plan, list(plot.nets)[: plot.length]
        weights = [to_text(it, plan.decimals) for it in (plan.target, plan.fine_from, plan.cut_off)]
        drawn = '{"target":%s,"fine_from":%s,"cut_off":%s,' % tuple(weights)
        times = (cycle.coarse_ms, cycle.cut_off_ms, plot.step_ms)
        drawn += '"coarse_ms":%d,"cut_off_ms":%d,"step_ms":%d,' % times
        drawn += '"nets":[%s]}' % ",".join(to_text(net, plan.decimals) for net in nets)
    fills = ",".join(map(fill_json, filler.tally.recent))
    discharges = json.dumps(filler.settings["discharge"])
    yield '{"recipes":%s,"discharges":%s,"fills":[%s],' % (json.dumps(recipes), discharges, fills)
    yield '"plot":%s}' % drawn
