"""Who gets the next turn on one port.

Polls go out in the order in which they fall due. Other turns go ahead of them, in this order:
commands to a module; checks of modules that are resuming; of those that have failed once; and by
turns, probes of lost modules and a scan's reads. These, and polls that get no reply, run up a debt
that due polls are paid back first. So they take at most half of a busy wire, and a quarter once the
polls are late. A command and the checks after it do not wait for that; the next command does.

While the polls are not late, a module that is joining and answers runs up no debt.
"""

from weighgate.compat import const, ticks_diff
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.polling.command import Command
    from weighgate.polling.module import Module
    from weighgate.polling.turn import Turn

# A module's standing.
LIVE = const(0)
RESUMING = const(1)  # it has just answered something other than a poll
LOST = const(2)  # its next turn may well be spent on silence
FAILING = const(3)  # its weight is still valid, but its last turn failed

_LATE_DEBT = const(3)
_MOST_DEBT_US = const(1_000_000)  # a command must still be able to start in time


class Schedule:
    _probed_last = False  # a lost module had a turn after the scan's last
    _commanded = False  # a command to a module has run up the present debt
    _joining: "Module | None" = None

    @dropped_after_start
    def __init__(self) -> None:
        # By standing, each in order of `due_us`.
        self._queues: tuple[list[Module], ...] = ([], [], [], [])
        self._live, self._resuming, self._lost, self._failing = self._queues
        self.commands: list[Command] = []
        self.paused = False
        self._debt_us = 0

    def add(self, module: "Module") -> None:
        queue = self._queues[module.standing]
        if not queue or ticks_diff(module.due_us, queue[-1].due_us) >= 0:
            queue.append(module)  # the usual case, whatever the size of the site
        else:
            queue.insert(_place(queue, module.due_us), module)

    def remove(self, module: "Module") -> bool:
        """False if it is not waiting, because it has the wire."""
        for queue in self._queues:
            if module in queue:
                queue.remove(module)
                return True
        return False

    def pick(self, now_us: int) -> "Turn | None":
        """The next turn, which may not be due yet."""
        best: Turn | None = self._live[0] if self._live and not self.paused else None
        if best is None or ticks_diff(best.due_us, now_us) > 0:
            self._debt_us = 0
        if self._debt_us <= 0 and not self.paused:
            self._commanded = False
            if self._lost:
                best = _sooner(self._lost[0], best, now_us)
            if self._failing:
                best = _sooner(self._failing[0], best, now_us)
        if self._resuming and not self.paused and (self._debt_us <= 0 or self._commanded):
            best = _sooner(self._resuming[0], best, now_us)
        if self.commands:
            best = self._pick_command(best, now_us)
        return best

    def _pick_command(self, best: "Turn | None", now_us: int) -> "Turn | None":
        for command in reversed(self.commands):
            if self._debt_us > 0 and (self._commanded or not command.module):
                continue
            if command.ready(now_us) and command.goes_before(best, self._probed_last):
                best = _sooner(command, best, now_us)
        return best

    def take(self, turn: "Turn") -> bool:
        """`turn`, just picked, has the wire. Says whether it runs up a debt."""
        if self._live and self._live[0] is turn:
            del self._live[0]
            return False
        module: Module = turn  # type: ignore[assignment]
        if self.remove(module):
            self._joining = None if module.online else module
            self._probed_last |= module.standing == LOST
        else:
            command = self.commands.pop(self.commands.index(turn))  # type: ignore[arg-type]
            command.started = True
            self._commanded = command.module is not None
            self._probed_last = False
        return True

    def charge(self, spent_us: int, on_debt: bool, now_us: int = 0) -> None:
        if not on_debt:
            if self._debt_us > 0:
                self._debt_us -= spent_us
            return
        if self._is_late(now_us):
            spent_us *= _LATE_DEBT
        elif self._joining is not None and self._joining.standing != LOST:
            spent_us = 0
        self._debt_us = min(self._debt_us + spent_us, _MOST_DEBT_US)
        self._joining = None

    def _is_late(self, now_us: int) -> bool:
        """Whether a weight would pass 3/4 of its age limit, with the polls on 3/4 of the wire."""
        wait_us = 0
        for module in self._live:
            wait_us += (module.took_us + module.gap_us) * 4 // 3
            age_us = ticks_diff(now_us, module.due_us) + module.period_us + wait_us
            if age_us > 750 * module.offline_ms:
                return True
        return False


def _sooner(preferred: "Turn", other: "Turn | None", now_us: int) -> "Turn":
    if other is None or ticks_diff(preferred.due_us, now_us) <= 0:
        return preferred
    return preferred if ticks_diff(preferred.due_us, other.due_us) <= 0 else other


def _place(queue: "list[Module]", due_us: int) -> int:
    low, high = 0, len(queue)
    while low < high:
        middle = (low + high) // 2
        if ticks_diff(due_us, queue[middle].due_us) >= 0:
            low = middle + 1
        else:
            high = middle
    return low
