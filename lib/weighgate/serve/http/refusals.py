"""What HTTP itself refuses or answers, before any route has a say. Loaded at first need.

The two refusals of a board that is short of room are not here: `no-memory` and `busy`.
"""

from weighgate.compat import const
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.serve.http.routing import Answer

NOT_HTTP = const(0)
HEAD_TOO_LARGE = const(1)
BAD_ESCAPE = const(2)
BAD_IDS = const(3)
NO_ROUTE = const(4)
WRONG_METHOD = const(5)
CHUNKED = const(6)
BODY_TOO_LARGE = const(7)
BODY_CUT_SHORT = const(8)
TOO_SLOW = const(9)

MAX_BODY_BYTES = const(65_536)

_REFUSALS = {
    NOT_HTTP: ("bad-request", "this is not an HTTP request", 400),
    HEAD_TOO_LARGE: ("head-too-large", "the URL or the headers are too long", 431),
    BAD_ESCAPE: ("bad-request", "the URL's % escapes are not UTF-8", 400),
    BAD_IDS: ("bad-request", "ids is a list of numbers, such as 3,4,20", 400),
    NO_ROUTE: ("not-found", "there is no such route", 404),
    WRONG_METHOD: ("wrong-method", "this route does not take that method", 405),
    CHUNKED: ("length-required", "send Content-Length, not chunks", 411),
    BODY_TOO_LARGE: ("too-large", "the body is over %d bytes" % MAX_BODY_BYTES, 413),
    BODY_CUT_SHORT: ("bad-request", "the body ended early", 400),
    TOO_SLOW: ("timeout", "the request took too long", 408),
}


def make(kind: int) -> Refusal:
    return Refusal(*_REFUSALS[kind])


async def list_methods(allowed: "list[str]") -> "Answer":
    """The answer to OPTIONS."""
    methods = allowed + ["HEAD"] * ("GET" in allowed) + ["OPTIONS"]
    return b"", 200, {"Allow": ", ".join(methods), "Content-Type": "text/plain"}
