"""What every driver offers. It builds queries and decodes replies, and does no I/O.

A driver file also holds what `Family` lists. The rest about a family is in `facts`.
"""

from weighgate.heap import dropped_after_start
from weighgate.ondemand import load
from weighgate.wire.modbus_rtu import RtuQuery

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, Protocol

    from weighgate.shapes import ModuleConfig
    from weighgate.wire.query import Query

    class Channel(Protocol):
        def update(self, gross: int, tare: int, state: int) -> None:
            """A sample. Without VALID, `state` is just a quality and the weights mean nothing."""

        def invalidate(self, quality: int, reason: str | None = None) -> None: ...

    Channels = Sequence[Channel | None]

    class Family(Protocol):
        CHANNELS: int
        OWN_UNIT: bool
        OWN_TARE: bool
        SLIM_LINK: bool  # only if its `calibration` file has a smaller link for that job
        NO_LINK: bool  # only if it is one of the table's INSTRUMENTS
        module: Any  # only if it needs a subclass of `Module`: that class

        def create(self, config: ModuleConfig) -> "Driver": ...


_MODBUS_EXCEPTIONS = (
    "no such function",
    "no such register",
    "value not accepted",
    "it could not do that",
)


def family(model: str, file: str = "driver") -> "Any":
    """A file of that family's folder, imported at first use."""
    return load("weighgate.families.%s.%s" % (model, file))


class Implausible(Exception):
    """A reply with a good checksum holds what the module cannot have meant."""


class Driver:
    sample_ms = 100  # how often the module has a new weight
    timeout_ms = 50  # the longest wait for a reply to begin
    spacing_ms = 0  # the least time from one request to the next
    gap_chars = 0  # silence that it needs before a request, where t3.5 is not enough
    gap_us = 0
    learns = False  # `learn` picks up something that `decode` needs
    reports_zeroing = True  # it refuses a zero that it does not carry out
    division = 5  # in counts: its own if it is learnt, else the coarsest that `zero` must allow for
    checks = 2
    once_checks = 0  # so many of the first can be left out of the regular repeat, if all is well
    line_error_code = -1  # the refusal that means "your request arrived damaged"
    hint: "str | None" = None  # advice drawn from the last sample

    address: int
    poll: "Query"
    give_way: "Callable[[], None]"  # set where there are several channels: see `Pump.give_way`
    send_zero: "Callable[..., Any]"  # (site, scale, took_effect), where one `zero` will not do

    @dropped_after_start
    def check(self, index: int) -> "Query":
        """One of the `checks` reads that come before the first poll, and after any failure.

        Their replies differ in shape from each other's and from the poll's. A module answers in
        order, so once two are answered no late reply can be on its way.
        """
        raise NotImplementedError

    def learn(self, index: int, buffer: bytearray, at: int) -> None:
        """Take the reply to check `index`."""

    @dropped_after_start
    def decode(self, buffer: bytearray, at: int, channels: "Channels") -> bool:
        """Hand the reply to a poll to the channels in use; False if it cannot be trusted yet."""
        raise NotImplementedError

    @dropped_after_start
    def zero(self, channel: int) -> "Query":
        raise NotImplementedError

    def zero_refusal(self, payload: bytes) -> "str | None":
        """The error code, if a sound reply to `zero` says that it failed."""
        return None

    @dropped_after_start
    def tare(self, counts: "int | None") -> "Query":
        """With OWN_TARE: set the tare to `counts`, or with None to the present load."""
        raise NotImplementedError

    def refusal_words(self, code: int) -> str:
        return _MODBUS_EXCEPTIONS[code - 1] if 1 <= code <= 4 else "code %d" % code

    def query(self, pdu: bytes) -> "Query":
        """For a module on Modbus."""
        return RtuQuery(self.address, pdu)
