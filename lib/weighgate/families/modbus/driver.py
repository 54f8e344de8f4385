"""Runs the plan that `config/planning.py` has made of a map. Mostly that is a single read."""

from weighgate.compat import const, ticks_add, ticks_diff
from weighgate.drivers.base import Driver
from weighgate.drivers.state import AT_ZERO, DECIMALS_SHIFT, FAULT, OVERLOAD, STABLE, VALID
from weighgate.families.modbus.values import counts_of, decimals_of, times_set
from weighgate.ondemand import load
from weighgate.polling.module import Module
from weighgate.wire.core import copy_bytes
from weighgate.wire.modbus import DATA_AT, request
from weighgate.wire.modbus_rtu import RtuQuery
from weighgate.wire.query import REFUSAL, REPLY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.wire.query import Query

CHANNELS = 16
OWN_UNIT = False
OWN_TARE = False
NO_LINK = True

# In a channel's plan.
_DECIMALS = const(3)
_NEGATIVE = const(4)
_STABLE = const(5)
_OVERLOAD = const(6)
_FAULT = const(7)


class _Check(RtuQuery):
    """It may ask for a register that is not there. A refusal flushes out a late reply as well."""

    def check(self, buffer: bytearray, at: int, end: int) -> int:
        verdict = RtuQuery.check(self, buffer, at, end)
        return REPLY if verdict == REFUSAL else verdict


class Described(Driver):
    timeout_ms = 100
    reports_zeroing = False
    lag_ms = 0  # from the first request of the last round to its last

    module: "Any"
    reason: "str | None"
    counts: int

    def __init__(self, config: "Any") -> None:
        self.address, self._plan = config["address"], config["plan"]
        self._channels = self._plan["channels"]
        self.reads = [self.query(request(*read)) for read in self._plan["reads"]]
        self.poll = self.reads[0]
        self._next = self._held = self._began_us = 0
        if len(self.reads) > 1:
            self._data = bytearray(sum(2 * read[2] for read in self._plan["reads"]))
        self._stillness = None
        if self._channels[0][_STABLE] is None:
            kind = load("weighgate.drivers.stillness").Stillness
            self._stillness = [kind(config) for _ in self._channels]

    def check(self, index: int) -> "Query":
        self._next = self._held = 0
        return _Check(self.address, request(*self._plan["checks"][index]))

    def decode(self, buffer: bytearray, at: int, channels: "Any") -> bool:
        at += DATA_AT
        if len(self.reads) > 1:
            if not self._gather(buffer, at):
                return False
            buffer, at = self._data, 0
        index = len(self._channels)
        while index:  # a `for` loop would put this function's frame on the heap
            index -= 1
            if channels[index] is not None:
                state = self._judge(buffer, at, index, channels[index])
                if state & VALID:
                    channels[index].update(self.counts, 0, state)
                else:
                    channels[index].invalidate(state, self.reason)
                if index:
                    self.give_way()
        return True

    def _gather(self, buffer: bytearray, at: int) -> bool:
        """True once a round is whole, with each sign and point the same before and after."""
        if not self._next:
            self._began_us, self._held = self.module.free_us, 0
        copy_bytes(self._data, self._held, buffer, at, buffer[at - 1])
        self._held += buffer[at - 1]
        self._next = (self._next + 1) % len(self.reads)
        self.module.query = self.reads[self._next]
        if self._next:
            return False
        self.lag_ms = ticks_diff(self.module.free_us, self._began_us) // 1000 + 1
        for plan in self._channels:
            has_turned = times_set(self._data, 0, plan[_NEGATIVE]) == 1
            if has_turned or decimals_of(self._data, 0, plan[_DECIMALS]) is None:
                return False
        return True

    def _judge(self, data: bytearray, at: int, index: int, scale: "Any") -> int:
        """A channel's state. It leaves its weight in `counts`, or why not in `reason`."""
        state = self.read_channel(data, at, self._channels[index])
        if self._stillness is None:
            return state
        if state & VALID:
            return state | self._stillness[index].judge(scale, self.counts, state & ~AT_ZERO)
        self._stillness[index].forget()
        return state

    def read_channel(self, data: bytearray, at: int, plan: "Any") -> int:
        self.reason = None
        if times_set(data, at, plan[_FAULT]):
            return FAULT
        if times_set(data, at, plan[_OVERLOAD]):
            return OVERLOAD
        decimals = decimals_of(data, at, plan[_DECIMALS])
        if decimals is None or decimals < 0:
            self.reason = "its code for the decimals is not in the map"
            return FAULT
        counts = counts_of(data, at + plan[0], plan, decimals)
        if counts is None:
            self.reason = "its weight is not a number"
            return FAULT
        self.counts = -abs(counts) if times_set(data, at, plan[_NEGATIVE]) else counts
        stable = STABLE if times_set(data, at, plan[_STABLE]) == 2 else 0
        return decimals << DECIMALS_SHIFT | stable | (VALID if counts else VALID | AT_ZERO)

    def send_zero(self, site: "Any", scale: "Any", took_effect: "Any") -> "Any":
        zeroing = load("weighgate.families.modbus.zeroing")
        return zeroing.send(site, scale, self._plan["zero"], took_effect)


class OwnModule(Module):
    """A sample that took several requests is as old as the first."""

    driver: Described

    def configure(self, config: "Any") -> None:
        Module.configure(self, config)
        self.driver.module = self

    def _count_sample(self, asked_ms: int) -> None:
        Module._count_sample(self, ticks_add(asked_ms, -self.driver.lag_ms))


create, module = Described, OwnModule
