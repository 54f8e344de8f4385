"""CSV that a spreadsheet opens as it was meant: UTF-8 recognised, and no name run as a formula."""

from weighgate.errors import Refusal
from weighgate.serve.http.replies import Response

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from weighgate.serve.http.routing import Request

_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def text_cell(text: str) -> str:
    """A user's text. Numbers do not come here: a negative weight must stay a number."""
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = "'" + text
    return '"%s"' % text.replace('"', '""')


def decimal_mark(request: "Request") -> str:
    mark = request.args.get("decimal", "point")
    if mark not in ("point", "comma"):
        raise Refusal("bad-request", "decimal: use point or comma", 400)
    return "," if mark == "comma" else "."


def csv_reply(file_name: str, rows: "Iterable[Iterable[str]]", mark: str = ".") -> Response:
    """A download, sent row by row. The first row is the heading."""
    # Where the comma is the decimal mark, a spreadsheet expects semicolons between cells.
    separator = ";" if mark == "," else ","

    def lines() -> "Iterator[str | bytes]":
        yield _BYTE_ORDER_MARK
        for row in rows:
            yield separator.join(row) + "\r\n"

    headers = {
        "Content-Type": "text/csv; charset=UTF-8",
        "Content-Disposition": 'attachment; filename="%s"' % file_name,
        "Cache-Control": "no-store",
    }
    return Response(lines(), 200, headers)
