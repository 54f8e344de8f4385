"""Runs the wire's state machines ("engines") from one timer.

On a chip the timer's soft callback interrupts asyncio between two bytecodes, so no server can hold
up a frame, and no task switch is spent on one. Callbacks never interrupt each other. asyncio code
keeps the engines off with `with pump:` while it reads or changes what they share.

A callback runs on top of whatever it interrupts, and an RP2040's stack holds only 29 calls. So an
engine may go ten calls deep, its `step` included, and the pump waits while there is less room.
"""

from weighgate.compat import const, ticks_add, ticks_diff
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from weighgate.interfaces import Clock, Engine

# A callback comes late by about this much, so it is asked for early and the rest is spun away.
_LEAD_US = const(350)
_SPIN_US = const(550)  # a shorter wait costs less than a timer does
SEND_LEAD_US = const(150)  # from here to the line: an engine that must send asks this much early
_SOON_US = const(300)
_LONGEST_WAIT_US = const(1_000_000)  # no engine asks for more: such a time has wrapped around
# With more wire work than the processor can do, the servers still get a fifth of it.
_LONGEST_RUN_US = const(12_000)
_REST_US = const(3000)
_AFTER_CRASH_US = const(100_000)


class Pump:
    started = False
    on_long_step: "Callable[[], None] | None" = None
    plc_waits: "Callable[[], object]" = int  # a quick look at whether to `give_way`
    has_garbage = False  # set by a server at work; the RTU slave then finds a moment to `collect`
    collect: "Callable[[], object]" = int

    @dropped_after_start
    def __init__(self, clock: "Clock", on_crash: "Callable[[str, Exception], None]") -> None:
        self._clock = clock
        self._on_crash = on_crash
        self._engines: list[Engine] = []
        self._due_us: list[int] = []
        self._arm: Callable[[int], None] = lambda delay_us: None
        self._runs = self._step_engines()
        self._holds = 0
        self._put_off = False
        self._must_wait: Callable[[], bool] = bool
        self.interrupted = False  # Ctrl-C came during a callback, where nobody would see it

    @dropped_after_start
    def add(self, engine: "Engine") -> None:
        self._engines.append(engine)
        self._due_us.append(self._clock.ticks_us())

    @dropped_after_start
    def start(self, arm: "Callable[[int], None]", must_wait: "Callable[[], bool]" = bool) -> None:
        """`arm(delay_us)` must bring about one call of `run`; `must_wait` can put that off."""
        self._arm = arm
        self._must_wait = must_wait
        self.started = True
        self.run()

    def wake(self, engine: "Engine") -> None:
        """Step `engine` now, or as soon as the pump is released."""
        self.make_due(engine)
        self.run()

    def make_due(self, engine: "Engine", delay_us: int = 0) -> None:
        """Step `engine` at the next `run`, or that much later."""
        self._due_us[self._engines.index(engine)] = ticks_add(self._clock.ticks_us(), delay_us)

    def give_way(self) -> None:
        """Call it midway through a long step, so that a PLC need not wait for all of it."""
        if self.on_long_step is not None:
            self.on_long_step()

    def __enter__(self) -> None:
        self._holds += 1

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._holds -= 1
        if self._put_off and not self._holds:
            self.run()

    def run(self, timer: object = None) -> None:
        if self._holds:
            self._put_off = True
        elif self._must_wait():
            self._arm(_SOON_US)
        else:
            self._holds = 1
            self._arm(next(self._runs))
            self._holds = 0
            if self._put_off:  # a callback came in the last moments of a run from asyncio
                self._arm(_SOON_US)

    def _step_engines(self) -> "Iterator[int]":
        """Each `next` steps all that are due, and gives the delay until one is again.

        A generator keeps its frame, where a function this large would allocate one each call.
        """
        ticks_us, engines, due_us = self._clock.ticks_us, self._engines, self._due_us
        while True:
            started_us = ticks_us()
            delay_us = index = 0
            try:
                while not delay_us:
                    self._put_off = False
                    index = 0
                    for other in range(1, len(due_us)):
                        if ticks_diff(due_us[other], due_us[index]) < 0:
                            index = other
                    now_us = ticks_us()
                    wait_us = ticks_diff(due_us[index], now_us)
                    if _SPIN_US < wait_us <= _LONGEST_WAIT_US:
                        delay_us = wait_us - _LEAD_US
                    elif ticks_diff(now_us, started_us) >= _LONGEST_RUN_US:
                        delay_us = _REST_US
                    else:
                        engine = engines[index]
                        if 0 < wait_us <= _SPIN_US:  # counted anew: the lines above took 30 us
                            self._clock.sleep_us(ticks_diff(due_us[index], ticks_us()))
                        due_us[index] = engine.step()
            except KeyboardInterrupt:
                self.interrupted = True
            except Exception as error:
                self._recover(index, error)
            yield delay_us or _SOON_US

    def _recover(self, index: int, error: Exception) -> None:
        engine = self._engines[index]
        self._due_us[index] = ticks_add(self._clock.ticks_us(), _AFTER_CRASH_US)
        try:
            self._on_crash(engine.name, error)
        except MemoryError:
            pass  # no heap even to say so
        try:
            engine.restart()
        except Exception:
            pass  # the other engines must go on; the watchdog sees to this one
