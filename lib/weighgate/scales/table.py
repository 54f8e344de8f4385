"""All the scales of a site, by id."""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Protocol

    from weighgate.interfaces import Clock
    from weighgate.polling.freshness import Freshness
    from weighgate.polling.pump import Pump
    from weighgate.scales.scale import Scale

    class Unsettled(Protocol):
        """A sum, or whatever else follows a scale that has changed."""

        def settle(self) -> None: ...

    class ScaleSite(Protocol):
        """As much of a site as it takes to read and to change its scales."""

        clock: Clock
        pump: Pump
        freshness: Freshness
        scales: "ScaleTable"


MAX_ID = const(128)


class ScaleTable:
    @dropped_after_start
    def __init__(self, highest_id: int, show: "Callable[[Scale], None]") -> None:
        """`show` is called with every scale as it is added, and whenever its reading changes."""
        self.show = show
        self.tares_changed = False
        self.unsettled: list[Unsettled] = []
        self._by_id: list[Scale | None] = [None] * (highest_id + 1)

    @dropped_after_start
    def add(self, scale: "Scale") -> None:
        self._by_id[scale.id] = scale
        self.show(scale)

    def settle(self) -> None:
        """Bring the sums up to date with their members. A loop, since sums nest."""
        while self.unsettled:
            self.unsettled.pop().settle()

    def get(self, scale_id: int) -> "Scale | None":
        return self._by_id[scale_id] if 0 < scale_id < len(self._by_id) else None

    def find(self, scale_id: int) -> "Scale":
        scale = self.get(scale_id)
        if scale is None:
            raise Refusal("no-such-scale", "there is no scale %d" % scale_id, 404)
        return scale

    def __iter__(self) -> "Iterator[Scale]":
        return filter(None, self._by_id)
