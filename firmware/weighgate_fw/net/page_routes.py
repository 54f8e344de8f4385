"""Serves the packed web page and its languages from flash, a piece at a time."""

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
_LONGEST_LANGUAGE = const(16)
_NO_PAGE = "this gateway was started without its page; `weighgate deploy` installs it"


def mount(app: "Router", gateway: "Gateway") -> None:
    @app.get("/")
    async def page(request: "Request") -> "Answer":
        language = request.args.get("language")
        try:
            path = _path_of(language)
            with open(path, "rb") as file:
                size = file.seek(-_TRAILER_BYTES, 2) + _TRAILER_BYTES
                tag = '"%s"' % hexlify(file.read(_TRAILER_BYTES)).decode()
        except OSError:
            raise Refusal("not-found", "there is no such language" if language else _NO_PAGE, 404)
        # A browser keeps the page, but asks each time whether an update has changed it.
        headers = {
            "Cache-Control": "no-cache",
            "Content-Encoding": "gzip",
            "Content-Length": str(size),
            "Content-Type": "application/json" if language else "text/html; charset=UTF-8",
            "ETag": tag,
            "X-Frame-Options": "DENY",
        }
        if tag in request.headers.get("if-none-match", ""):
            return b"", 304, headers
        return _chunks(path), 200, headers


def _path_of(language: "str | None") -> str:
    if hasattr(os, "getenv"):  # only a PC has an environment
        page = os.getenv("WEIGHGATE_PAGE") or ""
    else:
        page = "%s/page.html.gz" % weighgate_fw.__path__  # a str on MicroPython
    if not language:
        return page
    if len(language) > _LONGEST_LANGUAGE or not language.replace("-", "").encode().isalpha():
        raise OSError
    return page[: max(page.rfind("/"), page.rfind("\\")) + 1] + language + ".json.gz"


def _chunks(path: str) -> "Iterator[bytes]":
    with open(path, "rb") as file:
        while chunk := file.read(_CHUNK_BYTES):
            yield chunk
