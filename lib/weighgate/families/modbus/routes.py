"""For making a map: the named ones, and a trial of any against a transmitter on the wire."""

from weighgate.ondemand import load
from weighgate.serve.http.replies import reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.needs import Wired
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router


def mount(app: "Router", gateway: "Wired") -> None:
    @app.get("/api/instruments/modbus/maps")
    async def maps(request: "Request") -> "Response":
        return reply({"maps": load("weighgate.families.modbus.config.named").MAPS})

    @app.post("/api/instruments/modbus/trial")
    async def trial(request: "Request") -> "Response":
        wishes = await load("weighgate.serve.http.bodies").read_json(request)
        return reply(await load("weighgate.families.modbus.trial").run(gateway.site, wishes))
