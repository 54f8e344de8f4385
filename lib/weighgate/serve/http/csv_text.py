"""CSV that a spreadsheet opens as it was meant: UTF-8 recognised, and no name run as a formula."""

from weighgate.serve.http.replies import Response

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

_BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def text_cell(text: str) -> str:
    """A user's text. Numbers do not come here: a negative weight must stay a number."""
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = "'" + text
    return '"%s"' % text.replace('"', '""')


def csv_reply(file_name: str, rows: "Iterable[Iterable[str]]") -> Response:
    """A download, sent row by row. The first row is the heading."""

    def lines() -> "Iterator[str | bytes]":
        yield _BYTE_ORDER_MARK
        for row in rows:
            yield ",".join(row) + "\r\n"

    headers = {
        "Content-Type": "text/csv; charset=UTF-8",
        "Content-Disposition": 'attachment; filename="%s"' % file_name,
        "Cache-Control": "no-store",
    }
    return Response(lines(), 200, headers)
