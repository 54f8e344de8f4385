"""The last few errors, for /api/status and the console."""

import sys

from weighgate.compat import MICROPYTHON, const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TextIO

_KEPT = const(8)
_LONGEST_TEXT = const(160)


class ErrorLog:
    def __init__(self, uptime_s: "Callable[[], int]", console: "TextIO | None" = None) -> None:
        self._uptime_s = uptime_s
        self._console = console
        self._entries: list[list] = []  # source, message, count, uptime in seconds

    def note(self, source: str, error: "str | BaseException") -> None:
        """An error that repeats is counted, and printed only once."""
        message = (error if isinstance(error, str) else repr(error))[:_LONGEST_TEXT]
        for entry in self._entries:
            if entry[0] == source and entry[1] == message:
                entry[2] += 1
                entry[3] = self._uptime_s()
                return
        self._entries = self._entries[1 - _KEPT :] + [[source, message, 1, self._uptime_s()]]
        console = self._console or sys.stdout
        print("%s: %s" % (source, message), file=console)
        if not isinstance(error, str):
            _print_traceback(error, console)

    def recent(self) -> "list[dict]":
        return [
            dict(zip(("source", "message", "count", "uptime_s"), each)) for each in self._entries
        ]


def _print_traceback(error: BaseException, console: "TextIO") -> None:
    if MICROPYTHON:
        sys.print_exception(error, console)  # type: ignore[attr-defined]
    else:
        sys.excepthook(type(error), error, error.__traceback__)
