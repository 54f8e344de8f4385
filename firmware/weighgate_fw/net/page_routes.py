"""Serves the packed web page from flash, a piece at a time."""

import os
from binascii import hexlify

import weighgate_fw
from weighgate.compat import const
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.serve.http.routing import Answer, Request, Router
    from weighgate_fw.gateway import Gateway

_CHUNK_BYTES = const(1024)
_TRAILER_BYTES = const(8)  # a gzip file ends with its content's CRC and length (RFC 1952)


def mount(app: "Router", gateway: "Gateway") -> None:
    @app.get("/")
    async def page(request: "Request") -> "Answer":
        path = _page_path()
        try:
            size = os.stat(path)[6]
            with open(path, "rb") as file:
                file.seek(-_TRAILER_BYTES, 2)
                tag = '"%s"' % hexlify(file.read(_TRAILER_BYTES)).decode()
        except OSError:
            raise Refusal("not-found", "this gateway was started without its page", 404)
        # A browser keeps the page, but asks each time whether an update has changed it.
        headers = {
            "Cache-Control": "no-cache",
            "Content-Encoding": "gzip",
            "Content-Length": str(size),
            "Content-Type": "text/html; charset=UTF-8",
            "ETag": tag,
            "X-Frame-Options": "DENY",
        }
        if tag in request.headers.get("if-none-match", ""):
            return b"", 304, headers
        return _chunks(path), 200, headers


def _page_path() -> str:
    if hasattr(os, "getenv"):  # only a PC has an environment
        return os.getenv("WEIGHGATE_PAGE") or ""
    return "%s/page.html.gz" % weighgate_fw.__path__  # a str on MicroPython


def _chunks(path: str) -> "Iterator[bytes]":
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk
