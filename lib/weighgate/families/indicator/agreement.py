"""For frames with no checksum, where one wrong digit would be a wrong weight."""

from weighgate.drivers.state import FORM, STABLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.families.indicator.reader import Reader


class Agreement:
    def __init__(self, jump_counts: int) -> None:
        self._jump_counts = jump_counts
        self._gross = self._tare = self._rise = 0
        self.forget()

    def forget(self) -> None:
        self._state = -1

    def admits(self, frame: "Reader") -> bool:
        """A frame must be near the one before, or go on as the two before it went.

        It loses its STABLE if the one before had none.
        """
        is_alike = self._state >= 0 and not (frame.state ^ self._state) & FORM
        is_alike = is_alike and frame.tare == self._tare
        rise = frame.gross - self._gross if is_alike else 0
        slack = max(self._jump_counts, abs(self._rise) // 2)
        agrees = is_alike and (abs(rise) <= self._jump_counts or abs(rise - self._rise) <= slack)
        doubted = 0 if frame.is_checked else ~self._state & STABLE
        self._gross, self._tare, self._state, self._rise = (
            frame.gross,
            frame.tare,
            frame.state,
            rise,
        )
        frame.state &= ~doubted
        return agrees or frame.is_checked
