"""data/alarms.json: which alarms are active, and the last events. It is replaced whole."""

import json

from weighgate.compat import const
from weighgate.features.alarms.alarm import WORDS
from weighgate.heap import dropped_after_start
from weighgate.storage import replace_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from weighgate.features.alarms.alarm import Alarm
    from weighgate.storage import Store
    from weighgate.wall_clock import WallClock

FILE = "alarms.json"
VERSION = const(1)
EVENTS = const(20)
_RETRY_S = const(10)


class Journal:
    problem: "str | None" = None  # why the file is behind
    is_behind = False
    _retry_s = 0

    @dropped_after_start
    def __init__(self, store: "Store", clock: "WallClock", alarms: "list[Alarm]") -> None:
        self._store = store
        self._clock = clock
        self._alarms = alarms
        # Oldest first: the time or 0, the alarm's id and name, the event, its detail, value, unit.
        self.events: list[list[Any]] = []
        self._undated_s: list[int] = []  # the uptimes of the last events, until the time is known

    def note(self, alarm: "Alarm", event: str, by: "str | None" = None) -> None:
        """`by` has acknowledged it."""
        watch, detail = alarm.watch, by or WORDS.get(alarm.raised_by)
        self.events.append([0, alarm.id, alarm.name, event, detail, watch.text(), watch.unit()])
        self._undated_s.append(self._clock.uptime_s())
        del self.events[:-EVENTS], self._undated_s[:-EVENTS]
        self.is_behind = True

    def tend(self, uptime_s: int) -> None:
        """Saves what is new. A failure silences nothing: it becomes `problem` until a retry."""
        if self._undated_s and self._clock.source:
            for event in self.events[-len(self._undated_s) :]:
                event[0] = self._clock.unix_s(self._undated_s.pop(0))
            self.is_behind = True
        if self.is_behind and not self._store.waits and uptime_s >= self._retry_s:
            try:
                replace_file(self._store.path(FILE), self._chunks())
                self.is_behind, self.problem = False, None
            except (OSError, MemoryError) as error:
                self.problem = (
                    "the alarms could not be saved, so a restart may lose one: %s" % error
                )
                self._retry_s = uptime_s + _RETRY_S

    def _chunks(self) -> "Iterator[bytes]":
        yield ('{"version":%d,"active":[' % VERSION).encode()
        yield from _listed(_state(each) for each in self._alarms if each.raised)
        yield b'],"events":['
        yield from _listed(iter(self.events))
        yield b"]}"


def _state(alarm: "Alarm") -> tuple:
    identity = alarm.id, alarm.name, alarm.uid, alarm.watch.source
    return identity + (alarm.raised, alarm.raised_by, alarm.acknowledged)


def _listed(values: "Iterator[Any]") -> "Iterator[bytes]":
    for index, value in enumerate(values):
        yield (("," if index else "") + json.dumps(value)).encode()
