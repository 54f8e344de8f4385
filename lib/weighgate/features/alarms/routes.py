"""/api/alarms."""

import json

from weighgate.errors import Refusal
from weighgate.features.alarms.describing import alarm_json
from weighgate.ondemand import load
from weighgate.serve.http.replies import JSON_HEADERS, list_reply
from weighgate.wall_clock import iso_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.features.alarms.alarm import Alarm
    from weighgate.features.alarms.bank import Bank
    from weighgate.interfaces import Editing, Featured
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Answer, Request, Router

    class Needs(Editing, Featured, Protocol): ...


_EVENT = '{"time":%s,"alarm":%s,"name":%s,"event":%s,"by":%s,"unit":%s,"value":%s}'


def mount(app: "Router", gateway: "Needs") -> None:
    bank: Bank = gateway.features.get("alarms", ())

    def find(alarm_id: int) -> "Alarm":
        if not bank:
            raise Refusal("no-such-alarm", "there is no alarm %d" % alarm_id, 404)
        return bank.find(alarm_id)

    def listed() -> "Response":
        alarms = bank.alarms if bank else []
        return list_reply("alarms", (alarm_json(bank, each) for each in alarms))

    @app.get("/api/alarms")
    async def every(request: "Request") -> "Response":
        return listed()

    @app.get("/api/alarms/history")
    async def history(request: "Request") -> "Response":
        return list_reply("events", map(_event_json, bank.journal.events[::-1] if bank else ()))

    @app.post("/api/alarms/acknowledge")
    async def acknowledge_all(request: "Request") -> "Response":
        if bank:
            bank.acknowledge(None, "http")
        return listed()

    @app.post("/api/alarms/<int:alarm_id>/acknowledge")
    async def acknowledge(request: "Request", alarm_id: int) -> "Answer":
        alarm = find(alarm_id)
        bank.acknowledge(alarm_id, "http")
        return alarm_json(bank, alarm), 200, JSON_HEADERS

    @app.route("/api/alarms/<int:alarm_id>", ("GET", "PUT"))
    async def one(request: "Request", alarm_id: int) -> "Answer":
        alarm = find(alarm_id)
        if request.method == "PUT":
            body = await load("weighgate.serve.http.bodies").read_json(request)
            if list(body) != ["confirm"] or body["confirm"] is not True:
                raise Refusal("bad-value", "an alarm's settings are in the configuration", 422)
            if alarm.unbound:
                load("weighgate.state.live").bind(gateway, "alarms", alarm.id)
                alarm.unbound = False
                bank.look()
        return alarm_json(bank, alarm), 200, JSON_HEADERS


def _event_json(event: "list[Any]") -> str:
    words = [iso_time(event[0])] + event[1:5] + event[6:]
    return _EVENT % (tuple(map(json.dumps, words)) + (event[5] or "null",))
