"""Values from the part of a URL after the question mark."""

from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.serve.http.routing import Request


def query_number(request: "Request", key: str, default: int, digits: int = 9) -> int:
    text = request.args.get(key)
    if text is None:
        return default
    if len(text) > digits or not text.encode().isdigit():
        raise Refusal("bad-request", "%s: use a whole number, 0 or more" % key, 400)
    return int(text)
