"""One module on a field port: what to ask it next, and how it has been doing.

At first, after any failure and after any command, the driver's checks come before the next
poll. They read decimals and word order anew, and flush out any reply that is still on its way.
"""

from weighgate.compat import TICKS_MASK, const, ticks_add, ticks_diff
from weighgate.drivers.base import Implausible, family
from weighgate.drivers.state import FAULT, OFFLINE
from weighgate.heap import dropped_after_start
from weighgate.polling.schedule import FAILING, LIVE, LOST, RESUMING
from weighgate.polling.turn import (
    BAD_CHECKSUM,
    CLASH,
    CUT_SHORT,
    FAILURE_WORDS,
    IMPLAUSIBLE,
    LINE_BUSY,
    REFUSED,
    SILENT,
    Turn,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.drivers.base import Channel, Driver
    from weighgate.polling.port import FieldPort
    from weighgate.shapes import ModuleConfig

    class Sums(Protocol):
        unsettled: list[Any]

        def settle(self) -> None: ...


_HEAD_START_US = const(10_000_000)
_REFRESH_MS = const(10_000)  # decimals and word order are read again this often
_UNWATCHED_US = const(1_000_000)  # between polls this far apart, a restart can go unseen
_LONGEST_BACKOFF_US = const(3_500_000)  # leaves time for the checks, to be back within 6 s


class Module(Turn):
    driver: "Driver"
    scales: "Sums"  # set when the site is put together
    # These stay in the class until they change, which keeps a healthy module small.
    timeouts = checksum_errors = refusals = 0
    last_error: "str | None" = None

    @dropped_after_start
    def __init__(self, config: "ModuleConfig", port: "FieldPort") -> None:
        self.name = config["name"]
        self.port = port
        self.channels: list[Channel | None] = [None] * family(config["model"]).CHANNELS
        self.offline_ms = 0  # set by `set_limits`, which knows the whole port
        self.online = False
        self.sampled_ms: int | None = None
        self.doubted = False  # a scale is keeping its last weight until this one is confirmed
        self.failures = 0  # in a row
        self.standing = LOST
        self.samples = 0
        self._interval_256ths_ms = 0
        self._refresh_ms = 0
        self._first_check = 0
        self.due_us = self.free_us = port.clock.ticks_us()
        self.configure(config)

    def configure(self, config: "ModuleConfig") -> None:
        """Take the address, protocol and line settings in `config` from now on."""
        self.config = config
        driver = self.driver = family(config["model"]).create(config)
        if len(self.channels) > 1:
            driver.give_way = self.port.pump.give_way
        settings = self.settings = self.port.line_settings(config["baud"], config["format"])
        self.gap_us = max(settings.t35_us, settings.chars_us(driver.gap_chars), driver.gap_us)
        self.timeout_us = 1000 * config.get("timeout_ms", driver.timeout_ms)
        self.period_us = 1000 * max(config.get("poll_ms", driver.sample_ms), driver.spacing_ms)
        self.lingers = True
        self.start_checks()

    def start_checks(self, after_failure: bool = False, skipped: int = 0) -> None:
        self.is_poll = False
        self.takes_commands = False
        # A late reply can pass for the first check, so what that one taught is read again.
        self._checks_left = self.driver.checks + (after_failure and self.driver.learns) - skipped
        self._check = skipped or self._first_check
        self.query = self.driver.check(self._check)

    def answered(self, buffer: bytearray, at: int, sent_us: int, sent_ms: int) -> None:
        self.spoke(sent_us)
        if self._checks_left:
            self._checked(buffer, at, sent_us)
            return
        taken = self._decode(buffer, at)  # not `take_sample`: the stack has no room for that
        self._conclude(taken, sent_ms)
        if taken is None:
            self.failed(IMPLAUSIBLE, 0, sent_us)
            return
        self.lingers = False
        self.standing = LIVE
        if taken:
            self.due_us = ticks_add(sent_us, self.period_us)
        if ticks_diff(sent_ms, self._refresh_ms) >= 0:
            self._plan_refresh(sent_ms)
            if self.driver.learns:
                self.start_checks(False, 0 if self.driver.hint else self.driver.once_checks)
        self.takes_commands = True

    def take_sample(self, buffer: bytearray, at: int, asked_ms: int) -> "bool | None":
        """Serve a poll's reply. False if another must confirm it; None if it is nonsense."""
        taken = self._decode(buffer, at)
        self._conclude(taken, asked_ms)
        return taken

    def _decode(self, buffer: bytearray, at: int) -> "bool | None":
        self.doubted = False
        try:
            if not self.driver.decode(buffer, at, self.channels):
                self.doubted = True
        except Implausible:
            return None
        return not self.doubted

    def _conclude(self, taken: "bool | None", asked_ms: int) -> None:
        if taken:
            self._count_sample(asked_ms)
        if taken is not None:
            self.failures = 0
        if self.scales.unsettled:
            self.scales.settle()

    def spoke(self, sent_us: int) -> None:
        """A request went out: the next may follow as soon as the rate limit allows."""
        self.due_us = self.free_us = ticks_add(sent_us, 1000 * self.driver.spacing_ms)

    def _checked(self, buffer: bytearray, at: int, sent_us: int) -> None:
        if self.is_poll:  # it went offline after its checks, so this sample proves nothing
            self.start_checks(after_failure=True)
            return
        self._checks_left -= 1
        try:
            self.driver.learn(self._check, buffer, at)
        except Implausible:
            self.failed(IMPLAUSIBLE, 0, sent_us)
            return
        self._check = (self._check + 1) % self.driver.checks
        self.lingers = False
        if self.takes_commands and not self.driver.spacing_ms:
            self.due_us = ticks_add(sent_us, -_HEAD_START_US)  # regular checks wait for no debt
        else:
            self.standing = RESUMING
        if self._checks_left:
            self.query = self.driver.check(self._check)
        else:
            self.query = self.driver.poll
            self.is_poll = True
            self._plan_refresh(self.port.clock.ticks_ms())

    def _plan_refresh(self, now_ms: int) -> None:
        """A module that is seldom polled is checked just before each poll."""
        seldom = self.period_us >= _UNWATCHED_US
        self._refresh_ms = ticks_add(now_ms, 0 if seldom else _REFRESH_MS - self.period_us // 1000)

    def _count_sample(self, asked_ms: int) -> None:
        """A sample's age counts from when it was asked for, so that no delay can hide."""
        if self.online and self.sampled_ms is not None:
            interval = ticks_diff(asked_ms, self.sampled_ms) << 8
            mean = self._interval_256ths_ms or interval
            self._interval_256ths_ms = mean + (interval - mean >> 4)
        else:
            self.online = True
            self.port.freshness.look_again()
        self.sampled_ms = asked_ms
        self.samples = self.samples + 1 & TICKS_MASK

    def polls_per_100_s(self) -> int:
        interval = self._interval_256ths_ms
        return 25_600_000 // interval if interval else 0

    def failed(self, failure: int, refusal_code: int, sent_us: int) -> None:
        self.count_failure(failure, refusal_code)
        self.failures = min(self.failures + 1, 100)
        self.standing = LOST if self.failures > 1 or not self.online else FAILING
        self.spoke(sent_us)
        # After silence, a late reply gets as long again to come and be thrown away.
        pause_us = self.timeout_us if self.failures > 1 or failure < BAD_CHECKSUM else 0
        for _ in range(min(self.failures, 13)):
            pause_us = min(2 * pause_us, _LONGEST_BACKOFF_US)
        self.due_us = ticks_add(sent_us, max(pause_us, 1000 * self.driver.spacing_ms))
        self._first_check ^= 1
        self.start_checks(after_failure=True)
        if not self.online:
            self.lingers = True
        if failure == CLASH:
            self.answered_twice()

    def count_failure(self, failure: int, refusal_code: int) -> None:
        self.last_error = FAILURE_WORDS[failure]
        if failure == REFUSED:
            self.last_error += ": " + self.driver.refusal_words(refusal_code)
        if failure == REFUSED and refusal_code != self.driver.line_error_code:
            self.refusals += 1
        elif failure in (SILENT, CUT_SHORT, LINE_BUSY):
            self.timeouts += 1
        else:
            self.checksum_errors += 1

    def answered_twice(self) -> None:
        self.last_error = FAILURE_WORDS[CLASH]
        self.withdraw_weights(FAULT, self.last_error)

    def withdraw_weights(self, quality: int = OFFLINE, reason: "str | None" = None) -> None:
        self.online = False
        self.lingers = True
        self._interval_256ths_ms = 0
        if self.is_poll:
            # Their queries are built later, from a shallower stack.
            self._checks_left = self.driver.checks
        for channel in self.channels:
            if channel is not None:
                channel.invalidate(quality, reason)
        self.scales.settle()
