"""The body of a request that changes one channel of a module."""

from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.parts import Part

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.serve.http.routing import Request


async def read(request: "Request", main_key: str) -> "dict[str, object]":
    """With its "channel", which may be in the URL. A misspelt one must not quietly mean 1."""
    with Part("weighgate.serve.http.bodies") as bodies:
        body = await bodies.read_json(request)
    for key in body:
        if key not in (main_key, "channel", "confirm"):
            raise bad_value(key, "the body takes %s, channel and confirm" % main_key)
    body.setdefault("channel", request.args.get("channel", 1))
    return body
