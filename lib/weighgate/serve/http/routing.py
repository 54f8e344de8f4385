"""Requests, and the table that leads from a path to its handler.

Routes are declared as in Microdot, which is too large for an ESP32 (docs/memory.md):

    @app.get("/api/scales/<int:scale_id>")
    async def scale(request, scale_id): ...
"""

from weighgate.ondemand import load
from weighgate.serve.http.refusals import BAD_ESCAPE, NO_ROUTE, WRONG_METHOD
from weighgate.serve.http.replies import refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable, Iterator, Sequence

    from weighgate.serve.http.connection import Connection

    # Body, status and headers. A body in pieces is sent as they come, and is never held whole.
    Answer = tuple[str | bytes | Iterator[str | bytes], int, dict[str, str]]
    Handler = Callable[..., Awaitable[Answer]]
    Decorator = Callable[[Handler], Handler]


def unquote(text: str) -> str:
    """Undo a URL's % escapes."""
    parts = text.encode().split(b"%")
    try:
        data = parts[0]
        for part in parts[1:]:
            data += bytes((int(part[:2], 16),)) + part[2:] if part else b"%"
        return data.decode()
    except ValueError:
        raise refusal(BAD_ESCAPE)


class Request:
    """The body is still to be read, from `stream`. The names in `headers` are in lower case."""

    def __init__(
        self, method: str, url: str, headers: "dict[str, str]", stream: "Connection"
    ) -> None:
        self.method = method
        self.path, _, query = url.partition("?")
        self.headers = headers
        self.stream = stream
        self.content_length = stream.body_left
        self.args: dict[str, str] = {}
        for pair in query.replace("+", " ").split("&") if query else ():
            key, _, value = pair.partition("=")
            self.args.setdefault(unquote(key), unquote(value))


class Router:
    def __init__(self) -> None:
        self.routes: list[tuple[Sequence[str], str, Handler]] = []

    def route(self, pattern: str, methods: "Sequence[str]") -> "Decorator":
        """`<name>` in `pattern` takes one word of the path, and `<int:name>` a whole number."""

        def add(handler: "Handler") -> "Handler":
            self.routes.append((methods, pattern, handler))
            return handler

        return add

    def get(self, pattern: str) -> "Decorator":
        return self.route(pattern, ("GET",))

    def post(self, pattern: str) -> "Decorator":
        return self.route(pattern, ("POST",))

    def handle(self, request: Request) -> "Awaitable[Answer]":
        """The handler's coroutine, for the caller to await: that spares the stack a call."""
        method = "GET" if request.method == "HEAD" else request.method.upper()
        words = request.path.split("/")
        allowed: list[str] = []
        for methods, pattern, handler in self.routes:
            values = _match(pattern.split("/"), words)
            if values is not None:
                if method in methods:
                    return handler(request, *values)
                allowed += methods
        if not allowed:
            raise refusal(NO_ROUTE)
        if method != "OPTIONS":
            raise refusal(WRONG_METHOD)
        return load("weighgate.serve.http.refusals").list_methods(allowed)


def _match(pattern: "list[str]", words: "list[str]") -> "list[str | int] | None":
    if len(pattern) != len(words):
        return None
    values: list[str | int] = []
    for wanted, word in zip(pattern, words):
        if wanted.startswith("<int:"):
            if not word[word.startswith("-") :].encode().isdigit():
                return None
            values.append(int(word))
        elif word and wanted.startswith("<"):
            values.append(word)
        elif wanted != word:
            return None
    return values
