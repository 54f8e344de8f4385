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
        self._believed: int | None = None
        self.against = 0  # frames that have contradicted the last one believed; at most 2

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
        if agrees or frame.is_checked:
            self._believed, self.against = frame.gross, 0
            self._believed_tare, self._believed_form = frame.tare, frame.state & FORM
            return True
        if self.against < 2 and not self._is_as_believed(frame):
            self.against += 1
        return False

    def _is_as_believed(self, frame: "Reader") -> bool:
        if self._believed is None or abs(frame.gross - self._believed) > self._jump_counts:
            return False
        return frame.tare == self._believed_tare and frame.state & FORM == self._believed_form
