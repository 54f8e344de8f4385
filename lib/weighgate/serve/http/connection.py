"""One HTTP connection, with its bounds: on the head's size, and on time."""

from weighgate.compat import const, ticks_add, ticks_diff
from weighgate.heap import dropped_after_start
from weighgate.serve.http.refusals import HEAD_TOO_LARGE, NOT_HTTP
from weighgate.serve.http.replies import error_reply, refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.errors import Refusal
    from weighgate.interfaces import Clock, Reader, Writer
    from weighgate.serve.http.routing import Answer

MAX_HEAD_BYTES = const(4096)
MAX_HEADERS = const(50)
HEAD_MS = const(3000)  # for the request line and all headers
BODY_MS = const(15_000)  # for the whole body
HANDLER_MS = const(120_000)
WRITE_MS = const(5000)  # for each piece of the answer
ANSWER_MS = const(120_000)  # for the whole answer
_CHUNK_BYTES = const(512)

# One text takes a third of the heap of six.
_KEPT_HEADERS = ":authorization:content-length:content-type:expect:if-none-match:transfer-encoding:"


class Connection:
    """Reader and writer in one. Whoever made it cancels its task once it is `overdue`."""

    _waits = False

    def __init__(self, reader: "Reader", writer: "Writer", clock: "Clock", trusted: bool) -> None:
        self.trusted = trusted
        self.opened_ms = clock.ticks_ms()
        self.has_head = False
        self.answering = False
        self.body_left = 0
        self.task: Any = None
        self._reader = reader
        self._writer = writer
        self._clock = clock
        self._unread = b""
        self._unsent = b""
        self._answer_by_ms = 0
        self.allow(HEAD_MS)

    def allow(self, time_ms: int) -> None:
        self._deadline_ms = ticks_add(self._clock.ticks_ms(), time_ms)

    def overdue(self) -> bool:
        now_ms = self._clock.ticks_ms()
        if self.answering and ticks_diff(now_ms, self._answer_by_ms) >= 0:
            return True
        return ticks_diff(now_ms, self._deadline_ms) >= 0

    async def refuse(self, error: "Refusal") -> None:
        """Answer with `error`, unless another answer is already on its way."""
        if not self.answering:
            self._unsent = b""
            await self.send(error_reply(error))

    async def send(self, answer: "Answer", head_only: bool = False) -> None:
        """A body in pieces has no length: it ends with the connection, as HTTP/1.0 allows."""
        body, status, headers = answer
        head = "HTTP/1.0 %d %s\r\n" % (status, "OK" if status == 200 else "N/A")
        for name in headers:
            head += "%s: %s\r\n" % (name, headers[name])
        if isinstance(body, str):
            body = body.encode()
        if isinstance(body, bytes) and "Content-Length" not in headers:
            head += "Content-Length: %d\r\n" % len(body)
        self._unsent = (head + "\r\n").encode()
        for piece in () if head_only else (body,) if isinstance(body, bytes) else body:
            self._unsent += piece.encode() if isinstance(piece, str) else piece
            if len(self._unsent) >= _CHUNK_BYTES:  # each write costs a packet and a task switch
                await self.flush()
        await self.flush()

    async def read_head(self) -> "tuple[str, str, dict[str, str]]":
        """Method, URL, and those headers that we use. EOFError if the client left."""
        head = b""
        while b"\r\n\r\n" not in head and b"\n\n" not in head:
            head = head.replace(b"\nCookie:", b"\ncookie:")
            at = head.find(b"\ncookie:")
            if at > 0:  # a browser sends those of every server on this host, and they can be large
                end = head.find(b"\n", at + 1)
                head = head[:at] + (head[end:] if end > 0 else b"\ncookie:")
            if len(head) >= MAX_HEAD_BYTES or head.count(b"\n") > MAX_HEADERS:
                raise refusal(HEAD_TOO_LARGE)
            chunk = await self._reader.read(_CHUNK_BYTES)
            if not chunk:
                raise EOFError
            head += chunk
        ends = [head.find(blank) + len(blank) for blank in (b"\r\n\r\n", b"\n\n") if blank in head]
        self._unread = head[min(ends) :]
        self.has_head = True
        try:
            return self._parse(head[: min(ends)].split(b"\n"))
        except ValueError:  # which includes UnicodeError
            raise refusal(NOT_HTTP)

    def _parse(self, lines: "list[bytes]") -> "tuple[str, str, dict[str, str]]":
        method, url, version = lines[0].decode().split()
        headers = {}
        for line in lines[1:-2]:
            name, value = line.split(b":", 1)
            key = name.decode().lower()
            if ":%s:" % key in _KEPT_HEADERS:
                headers[key] = value.strip().decode()
        self.body_left = int(headers.get("content-length", 0))
        if self.body_left < 0 or not version.startswith("HTTP/1."):
            raise ValueError
        self._waits = version != "HTTP/1.0" and "expect" in headers  # for "100 Continue"
        self.allow(BODY_MS if self.body_left else HANDLER_MS)
        return method, url, headers

    async def read(self, count: int = _CHUNK_BYTES) -> bytes:
        """Up to `count` bytes of the body; none at its end. EOFError if the client left."""
        count = min(count, self.body_left)
        if not count:
            return b""
        chunk, self._unread = self._unread[:count], self._unread[count:]
        if self._waits and not chunk:
            self._waits = False
            self._writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")
            await self._writer.drain()
        chunk = chunk or await self._reader.read(count)
        if not chunk:
            raise EOFError
        self.body_left -= len(chunk)
        if not self.body_left:
            self.allow(HANDLER_MS)
        return chunk

    async def readexactly(self, count: int) -> bytes:
        data = b""
        while len(data) < count and self.body_left:
            data += await self.read(count - len(data))
        return data

    @dropped_after_start
    async def awrite(self, data: bytes) -> None:
        self._unsent += data
        await self.flush()

    async def flush(self) -> None:
        if not self.answering:
            self.answering = True
            self._answer_by_ms = ticks_add(self._clock.ticks_ms(), ANSWER_MS)
        data, self._unsent = self._unsent, b""
        self.allow(WRITE_MS)
        self._writer.write(data)
        await self._writer.drain()
