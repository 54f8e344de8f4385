"""What goes wrong in the midst of a request, timed by the frames that reach the module."""

from collections.abc import Callable
from typing import Any

from weighgate_tools.sim.module import Module

LOST_REPLY, LOST_REQUEST, DAMAGED = "lost reply", "lost request", "damaged request"


class Wire:
    """Stands between one module and the line."""

    def __init__(self, module: Module) -> None:
        self._hear = module.hear
        self._module = module
        self.clear()
        module.hear = self._pass_on  # type: ignore[method-assign, assignment]

    def clear(self) -> None:
        self._action: Callable[[], None] | None = None
        self._on_change: Callable[[], None] | None = None
        self._fault, self._frames = "", 0

    def at(self, index: int, routine: set[bytes], action: Callable[[], None], first: bool) -> None:
        """Act just before that request arrives, or just after. Those in `routine` do not count."""
        self._left, self._routine, self._action, self._first = index, routine, action, first

    def spoil(self, fault: str, frames: int) -> None:
        self._fault, self._frames = fault, frames

    def at_change(self, action: Callable[[], None]) -> None:
        """Act in the worst moment: when a request has just changed what a count means."""
        self._on_change, self._meaning = action, self._read_meaning()

    def _read_meaning(self) -> list[tuple[int, ...]]:
        return [
            (cell.decimals, cell.zero_signal, cell.zero_shift, cell.span_signal, cell.span_counts)
            for cell in self._module.cells
        ]

    def _pass_on(self, frame: bytes, *line: Any) -> tuple[int, bytes] | None:
        is_idle = not (self._action or self._on_change or self._frames)
        if is_idle or not self._module._may_be_ours(frame[0]):
            return self._hear(frame, *line)
        action = None
        if self._action and frame not in self._routine:
            self._left -= 1
            if self._left < 0:
                action, self._action = self._action, None
        if action and self._first:
            action()
            action = None
        fault = self._fault if self._frames else ""
        if fault == DAMAGED:
            at = len(frame) - (3 if frame.endswith(b"\r\n") else 2)  # in the checksum
            frame = frame[:at] + bytes([frame[at] ^ 1]) + frame[at + 1 :]
        reply = None if fault == LOST_REQUEST else self._hear(frame, *line)
        if self._on_change and self._read_meaning() != self._meaning:
            action, self._on_change = self._on_change, None
        if action:
            action()
        is_lost = self._frames and self._fault == LOST_REPLY
        self._frames = max(self._frames - 1, 0)
        return None if is_lost else reply
