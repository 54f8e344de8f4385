"""Listening on a port, to find what an indicator sends."""

from weighgate.errors import Refusal
from weighgate.ondemand import load
from weighgate.serve.http.replies import reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router


def mount(app: "Router", gateway: "Any") -> None:
    @app.post("/api/instruments/indicator/listen")
    async def listen(request: "Request") -> "Response":
        wishes = await load("weighgate.serve.http.bodies").read_json(request)
        if list(wishes) != ["port"] or not isinstance(wishes["port"], str):
            raise Refusal("bad-value", "send the name of a port, and nothing else", 422)
        port = gateway.site.port(wishes["port"])
        for module in port.modules:
            if module.online or module.config["model"] != "indicator":
                raise Refusal("port-in-use", "module %s is on that port" % module.name)
        if "listening" in gateway.locks or "scan-task" in gateway.jobs:
            raise Refusal("busy", "a scan is under way; wait for it, or cancel it")
        gateway.locks["listening"] = port.name
        try:
            listening = load("weighgate.families.indicator.listening")
            return reply(await listening.listen(port, getattr(gateway.platform, "bauds", None)))
        finally:
            del gateway.locks["listening"]
