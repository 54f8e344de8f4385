"""/api/setpoints. The page asks every second, so the code for a change is loaded apart."""

from weighgate.errors import Refusal
from weighgate.features.setpoints.describing import setpoint_json
from weighgate.ondemand import load, unload
from weighgate.serve.http.replies import JSON_HEADERS, list_reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.features.setpoints.bank import Bank
    from weighgate.features.setpoints.setpoint import Setpoint
    from weighgate.interfaces import Editing, Featured
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Answer, Request, Router

    class Needs(Editing, Featured, Protocol): ...


_CHANGE = "weighgate.features.setpoints.change"


def mount(app: "Router", gateway: "Needs") -> None:
    bank: Bank = gateway.features.get("setpoints", ())
    setpoints = bank.setpoints if bank else []

    def describe(setpoint: "Setpoint") -> str:
        return setpoint_json(setpoint, bank.state_of(setpoint))

    def find(setpoint_id: int) -> "Setpoint":
        for setpoint in setpoints:
            if setpoint.id == setpoint_id:
                return setpoint
        raise Refusal("no-such-setpoint", "there is no set-point %d" % setpoint_id, 404)

    @app.get("/api/setpoints")
    async def every(request: "Request") -> "Response":
        return list_reply("setpoints", (describe(setpoint) for setpoint in setpoints))

    @app.route("/api/setpoints/<int:setpoint_id>", ("GET", "PUT"))
    async def one(request: "Request", setpoint_id: int) -> "Answer":
        setpoint = find(setpoint_id)
        if request.method == "PUT":
            body = await load("weighgate.serve.http.bodies").read_json(request)
            try:
                load(_CHANGE).change(bank, setpoint, body, gateway.config_path, gateway)
            finally:  # or an ESP32 would have no room to read the next request
                unload(
                    lambda name: (
                        name in (_CHANGE, "weighgate.splice", "weighgate.typed_weight")
                        or ".state." in name
                    )
                )
        return describe(setpoint), 200, JSON_HEADERS
