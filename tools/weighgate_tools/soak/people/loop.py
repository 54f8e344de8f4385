"""As much of an event loop as the gateway needs, on a fake clock and several times as fast."""

import asyncio
import heapq
import itertools
from collections import deque
from collections.abc import Callable
from typing import Any

from weighgate_tools.sim.fake_wire import FakeClock

_LEAST_SLEEP_US = 30_000  # a busy board oversleeps too, and this spares most of the looks


class _Timer:
    __slots__ = ("call",)

    def __init__(self, call: Any) -> None:
        self.call = call

    def cancel(self) -> None:
        self.call = None


class FakeLoop:
    """It is the pump's timer as well."""

    def __init__(self, clock: FakeClock, least_sleep_us: int = _LEAST_SLEEP_US) -> None:
        self._clock = clock
        self._least_sleep_us = least_sleep_us
        self._ready: deque[tuple[Callable[..., object], tuple]] = deque()
        self._timers: list[tuple[int, int, _Timer]] = []
        self._order = itertools.count()
        self._pump: Callable[[object], None] = print
        self._pump_us: float = float("inf")
        self.stopped = False

    def start_timer(self, callback: Callable[[object], None]) -> Callable[[int], None]:
        self._pump = callback
        return self._arm

    def _arm(self, delay_us: int) -> None:
        self._pump_us = self._clock.now_us + delay_us

    def run_until(self, condition: Callable[[], object], within_us: int) -> None:
        clock, ready, timers = self._clock, self._ready, self._timers
        end_us = clock.now_us + within_us
        asyncio._set_running_loop(self)  # type: ignore[arg-type]
        try:
            while not self.stopped:
                if ready:
                    callback, arguments = ready.popleft()
                    callback(*arguments)
                    continue
                if condition() or clock.now_us >= end_us:
                    return
                due_us = min(timers[0][0], end_us) if timers else end_us
                if self._pump_us <= due_us:
                    clock.now_us = max(clock.now_us, int(self._pump_us))
                    self._pump_us = float("inf")
                    self._pump(None)
                    continue
                clock.now_us = max(clock.now_us, due_us)
                while timers and timers[0][0] <= due_us:
                    if call := heapq.heappop(timers)[2].call:
                        ready.append(call)
        finally:
            asyncio._set_running_loop(None)

    def close(self) -> None:
        """Tasks are cancelled until none is left, so the caller must ignore what they then do."""
        self.stopped = False
        while tasks := asyncio.all_tasks(self):  # type: ignore[arg-type]
            for task in tasks:
                task.cancel()
            self.run_until(bool, 0)

    # What asyncio's tasks, futures and sleeps call.

    def call_soon(self, callback: Callable[..., object], *arguments: object, **_: object) -> None:
        self._ready.append((callback, arguments))

    def call_later(self, delay_s: float, callback: Any, *arguments: object) -> _Timer:
        timer = _Timer((callback, arguments))
        due_us = self._clock.now_us + max(int(delay_s * 1e6), self._least_sleep_us)
        heapq.heappush(self._timers, (due_us, next(self._order), timer))
        return timer

    def create_future(self) -> asyncio.Future:
        return asyncio.Future(loop=self)  # type: ignore[arg-type]

    def create_task(self, coroutine: Any, **options: Any) -> asyncio.Task:
        return asyncio.Task(coroutine, loop=self)  # type: ignore[arg-type]

    def get_debug(self) -> bool:
        return False

    def call_exception_handler(self, context: dict) -> None:
        """Only a task that was cut off with the power has nobody to tell."""
