"""What a request for a scan asks for: the port, the depth and the time-out."""

from weighgate.commissioning.parts import Part
from weighgate.commissioning.scan.plan import STAGES, TIMEOUT_MS
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.needs import Configured, Wired
    from weighgate.polling.port import FieldPort
    from weighgate.serve.http.routing import Request

    class Needs(Wired, Configured, Protocol): ...


async def read_wishes(request: "Request", gateway: "Needs") -> "tuple[FieldPort, str, int]":
    with Part("weighgate.serve.http.bodies") as bodies:
        wishes = await bodies.read_json(request)
    given: dict[str, object] = {"port": None, "depth": "usual", "timeout_ms": TIMEOUT_MS}
    for key, value in wishes.items():
        if key not in given:
            raise _bad_request("the keys are port, depth and timeout_ms")
        if value is not None:
            given[key] = value
    depth, timeout_ms = given["depth"], given["timeout_ms"]
    if not isinstance(depth, str) or depth not in STAGES:
        raise _bad_request("depth must be one of " + ", ".join(STAGES))
    if type(timeout_ms) is not int or not 10 <= timeout_ms <= 500:
        raise _bad_request("timeout_ms must be a whole number from 10 to 500")
    return _choose_port(gateway, given["port"]), depth, timeout_ms


def _choose_port(gateway: "Needs", name: object) -> "FieldPort":
    ports = gateway.site.ports
    if name is None and len(ports) == 1:
        name = ports[0].name
    if not isinstance(name, str):
        names = ", ".join(port.name for port in ports) or 'there is none; add one under "ports"'
        raise _bad_request("name a field port: " + names)
    if name == gateway.config["modbus"].get("rtu", {}).get("port"):
        raise Refusal("port-in-use", "%s is the PLC's port, where we may not send" % name)
    port = gateway.site.port(name)
    if any(module.config.get("stream") for module in port.modules):
        raise Refusal("port-in-use", "a module streams on %s, so no other can be there" % name)
    return port


def _bad_request(message: str) -> Refusal:
    return Refusal("bad-request", message, 400)
