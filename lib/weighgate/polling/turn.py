"""A turn on the wire: what a field port needs to know to run one request and its reply."""

from weighgate.compat import const
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.wire.query import Query
    from weighgate.wire.settings import LineSettings

# Why a turn failed.
SILENT = const(0)
CUT_SHORT = const(1)
GARBLED = const(2)
BAD_CHECKSUM = const(3)
IMPLAUSIBLE = const(4)
CLASH = const(5)
LINE_BUSY = const(6)
REFUSED = const(7)

FAILURE_WORDS = (
    "no reply",
    "the reply was cut short",
    "bytes came, but not this module's reply",
    "the reply was damaged",
    "the reply makes no sense for this model",
    "two modules answer on this address",
    "the line is never quiet",
    "the module refused",
)


class Turn:
    query: "Query"
    settings: "LineSettings"
    gap_us: int  # silence before the request and after the reply
    timeout_us: int  # from the end of the request to the start of the reply
    due_us: int
    lingers = False  # listen on after the reply, in case a second module answers too
    is_poll = False
    standing = 0  # a module's decides its place in the schedule
    took_us = 0  # the last time

    @dropped_after_start
    def answered(self, buffer: bytearray, at: int, sent_us: int, sent_ms: int) -> None:
        raise NotImplementedError

    @dropped_after_start
    def failed(self, failure: int, refusal_code: int, sent_us: int) -> None:
        raise NotImplementedError

    def spoke(self, sent_us: int) -> None:
        """The request went out, but `query` has changed since, so its outcome is of no use."""

    def answered_twice(self) -> None:
        """A second reply followed the one that was accepted."""
