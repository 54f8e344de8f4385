"""How a scan knows a family. It cannot ask the driver: a plain ESP32 has no room for both."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from weighgate.wire.query import Query

    # (function, register, count) -> the registers; empty if refused or not answered
    Read = Callable[[int, int, int], Awaitable[tuple[int, ...]]]


class Probe:
    def __init__(
        self,
        shows_signs: "Callable[[Read], Awaitable[bool]]",  # whether a Modbus device is one
        rank: int,  # the surer its signs, the lower: those are looked for first
        weight_read: "tuple[int, int, int]",  # function, register and count of its poll
        own_query: "Callable[[int, bool], Query] | None" = None,
        nobody: int = 0,
    ) -> None:
        """`own_query` and `nobody` are for its maker's protocol.

        The one gives the greeting to an address, or with True the poll. No part of a greeting may
        be a frame of another protocol. The other is an address that no module can have.
        """
        self.shows_signs, self.rank, self.weight_read = shows_signs, rank, weight_read
        self.own_query, self.nobody = own_query, nobody
