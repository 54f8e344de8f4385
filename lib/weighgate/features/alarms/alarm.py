"""One alarm's state. It does no I/O.

    quiet --a condition lasts for the delay--> active --acknowledge--> acknowledged
      ^                                          ^                         |  |
      |                                          +--another condition------+  |
      +-------------------------------no condition----------------------------+

A condition is one bit. Each raises the alarm once, until it has been quiet again.
"""

from weighgate.compat import const, ticks_diff
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.alarms.watches import Watch

BELOW = const(1)
ABOVE = const(2)
WARNING = const(4)
NOT_VALID = const(8)
LOST = const(16)  # its stored state could not be read, so it may have been active
WORDS = {BELOW: "below", ABOVE: "above", WARNING: "warning", NOT_VALID: "not-valid", LOST: "lost"}


class Alarm:
    # What few have stays in the class.
    delay_ms = 0
    relay: "str | None" = None
    unbound = False  # its scale's id has come to mean another scale
    raised = 0  # each condition that has raised it; none while it is quiet
    raised_by = 0  # the last of them
    acknowledged = False
    condition = NOT_VALID  # at the last look
    has_been_well = False  # since the start
    is_energised = False  # its relay
    shown = 0  # its flags in the registers
    _since_ms: "int | None" = None  # while the delay runs

    @dropped_after_start
    def __init__(self, alarm_id: int, name: str, watch: "Watch", uid: int, grace_s: int) -> None:
        """`uid` is its scale's. The first value may take until the uptime `grace_s`."""
        self.id = alarm_id
        self.name = name
        self.watch = watch
        self.uid = uid
        self.grace_s = grace_s

    def look(self, now_ms: int, uptime_s: int) -> "str | None":
        """The event, if there is one. Hold the pump."""
        condition = NOT_VALID if self.unbound else self.watch.judge(self.raised)
        self.condition = condition
        if self.grace_s and (condition != NOT_VALID or self.unbound or uptime_s >= self.grace_s):
            self.grace_s = 0
        if not condition & ~self.raised:
            self._since_ms = None
        elif self._since_ms is None:
            self._since_ms = now_ms
        if not condition:
            self.has_been_well = True
            if self.acknowledged:
                self.raised, self.raised_by, self.acknowledged = 0, 0, False
                return "cleared"
        elif self._since_ms is not None and not self.grace_s:
            if ticks_diff(now_ms, self._since_ms) >= self.delay_ms:
                self.raise_by(condition)
                return "raised"
        return None

    def raise_by(self, condition: int) -> None:
        self.raised |= condition
        self.raised_by, self.acknowledged, self._since_ms = condition, False, None

    def awaits_acknowledgement(self) -> bool:
        return bool(self.raised) and not self.acknowledged

    def is_well(self) -> bool:
        """After a start, a delay is no reason to say so: the value must have been good once."""
        return self.has_been_well and not self.raised
