"""The course of the last fill, in a fixed number of points however long it took."""

from array import array

from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.fillers.plan import Plan

_POINTS = const(64)
_FIRST_STEP_MS = const(50)
_MOST_COUNTS = const(0x3FFFFFFF)


class Plot:
    plan: "Plan | None" = None
    step_ms = _FIRST_STEP_MS
    length = 0

    def __init__(self) -> None:
        self.nets = array("i", bytes(4 * _POINTS))

    def begin(self, plan: "Plan") -> None:
        self.plan, self.step_ms, self.length = plan, _FIRST_STEP_MS, 0

    def note(self, at_ms: int, net: int) -> None:
        while at_ms >= self.length * self.step_ms:
            if self.length == _POINTS:
                for index in range(_POINTS // 2):
                    self.nets[index] = self.nets[2 * index]
                self.step_ms, self.length = 2 * self.step_ms, _POINTS // 2
            else:
                self.nets[self.length] = max(-_MOST_COUNTS, min(net, _MOST_COUNTS))
                self.length += 1

    def gain_in(self, time_ms: int) -> int:
        """At the rate between the last two points."""
        if self.length < 2:
            return 0
        return (self.nets[self.length - 1] - self.nets[self.length - 2]) * time_ms // self.step_ms
