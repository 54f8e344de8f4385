"""What a request brings: a JSON body whose fractions stay exact, and names in its path."""

import json

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.heap import require_room
from weighgate.serve.http.routing import unquote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.serve.http.routing import Request

_MAX_JSON_BYTES = const(8192)
_HEAP_A_BYTE = const(4)  # the body, its copies, and the values
_MAX_DEPTH = const(8)
_NUMBER = b"0123456789+-.eE"


async def read_json(request: "Request") -> dict:
    """The body's object, or {} for no body. A number with a fraction comes as its text."""
    if request.content_length > _MAX_JSON_BYTES:
        raise Refusal("too-large", "the body is over %d bytes" % _MAX_JSON_BYTES, 413)
    require_room(_HEAP_A_BYTE * request.content_length)
    body = await request.stream.readexactly(request.content_length)
    try:
        value = json.loads(_quote_fractions(body).decode()) if body.strip() else {}
    except ValueError:
        value = None
    if not isinstance(value, dict):
        raise Refusal("bad-json", "the body must be a JSON object", 400)
    return value


def _quote_fractions(body: bytes) -> bytes:
    """A chip's floats hold only seven digits, so the parser must never make one."""
    out = bytearray()
    depth = at = 0
    while at < len(body):
        end = at + 1
        if body[at] == 0x22:
            while end < len(body) and body[end] != 0x22:
                end += 2 if body[end] == 0x5C else 1
            end += 1
        elif body[at] == 0x2D or 0x30 <= body[at] <= 0x39:
            while end < len(body) and body[end : end + 1] in _NUMBER:
                end += 1
        token = body[at:end]
        depth += (token in b"[{") - (token in b"]}")
        if depth > _MAX_DEPTH:
            raise ValueError
        is_fraction = end - at > 1 and body[at] != 0x22 and not token.lstrip(b"-").isdigit()
        out += b'"' + token + b'"' if is_fraction else token
        at = end
    if depth:
        raise ValueError  # MicroPython's parser would let a cut-off body pass
    return bytes(out)


def path_text(segment: str) -> str:
    """A name from the URL's path, where a plus is a plus."""
    return unquote(segment)
