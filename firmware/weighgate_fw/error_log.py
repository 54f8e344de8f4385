"""The last few errors, for /api/status and the console."""

import sys

from weighgate.compat import MICROPYTHON, const
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import TextIO

_KEPT = const(8)
_LONGEST_TEXT = const(160)


class ErrorLog:
    @dropped_after_start
    def __init__(self, uptime_s: "Callable[[], int]", console: "TextIO | None" = None) -> None:
        self._uptime_s = uptime_s
        self._console = console
        self._entries: list[dict] = []

    def note(self, source: str, error: "str | BaseException") -> None:
        """An error that repeats is counted, and printed only once."""
        message = (error if isinstance(error, str) else repr(error))[:_LONGEST_TEXT]
        for entry in self._entries:
            if entry["source"] == source and entry["message"] == message:
                entry["count"] += 1
                entry["uptime_s"] = self._uptime_s()
                return
        entry = {"source": source, "message": message, "count": 1, "uptime_s": self._uptime_s()}
        self._entries = self._entries[1 - _KEPT :] + [entry]
        console = self._console or sys.stdout
        if say(source, message, console) and not isinstance(error, str):
            _print_traceback(error, console)

    def recent(self) -> "list[dict]":
        return list(map(dict, self._entries))


def say(source: str, message: object, console: "TextIO | None" = None) -> bool:
    """False if it is lost: on a PC the output may be a file on a full disk, or a closed pipe."""
    try:
        print("%s: %s" % (source, message), file=console or sys.stdout)
    except OSError:
        return False
    return True


def _print_traceback(error: BaseException, console: "TextIO") -> None:
    if MICROPYTHON:
        sys.print_exception(error, console)  # type: ignore[attr-defined]
    else:
        sys.excepthook(type(error), error, error.__traceback__)
