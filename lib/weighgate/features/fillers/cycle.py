"""One fill, as a state machine in the wire's context. It alone switches the feeds.

    TARING > COARSE > FINE > SETTLING > RECORDING > DISCHARGING > IDLE
                             ^      v
                             JOGGING

It follows every sample of its scale, and the bank steps it for the time limits. A fill that is cut
off goes straight to RECORDING, with a `cause`. TARING and RECORDING need the flash, so the filler's
task ends those. The outputs follow from the state alone: no state, no feed.
"""

from weighgate.compat import const, ticks_diff
from weighgate.drivers.state import FORM, STABLE, VALID
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.features.fillers.plan import Plan
    from weighgate.features.fillers.shapes import FillerConfig
    from weighgate.scales.scale import Scale

# The states, as a PLC reads them.
IDLE = const(0)
TARING = const(1)
COARSE = const(2)
FINE = const(3)
JOGGING = const(4)
SETTLING = const(5)
PAUSED = const(6)
RECORDING = const(7)
DISCHARGING = const(8)

# The causes, likewise.
STOP = const(1)
NOT_VALID = const(2)
NO_FLOW = const(3)
FALLING = const(4)
TIME_LIMIT = const(5)
RESTART = const(6)
NOT_STABLE = const(7)
RELAYS = const(8)
NOT_READY = const(9)
STORAGE = const(10)

COARSE_FEED = const(1)
FINE_FEED = const(2)
FEEDS = const(3)
DISCHARGE = const(4)

STABLE_WITHIN_MS = const(10_000)
_JOGGED_TOLERANCES = const(5)


class Cycle:
    plan: "Plan"
    state = IDLE
    cause = 0  # why it last ended early
    outputs = 0  # those that are on
    held = False  # the feeds are closed while the wire must wait: see `Bank.hold`
    tare = net = 0  # the filler's own: the scale's tare stays as it is
    first_net: "int | None" = None  # before any jog, if the fine feed ran undisturbed to its end
    fill_ms = coarse_ms = cut_off_ms = 0  # from the first feed, without pauses
    jogs = since_ms = 0  # since when it is in this state
    _is_disturbed = False
    _peak = _flow_net = _flow_ms = _stepped_ms = _paused_in = 0
    _emptied_ms: "int | None" = None

    @dropped_after_start
    def __init__(
        self, scale: "Scale", settings: "FillerConfig", relays: "Any", ticks_ms: "Callable[[], int]"
    ) -> None:
        self.scale = scale
        self.settings = settings
        self.relays = relays  # None if it has none
        self.sign = -1 if settings["direction"] == "out" else 1
        self._ticks_ms = ticks_ms
        self._names = [settings.get(key + "_relay") for key in ("coarse", "fine", "discharge")]
        coarse = FEEDS if settings["fine_with_coarse"] else COARSE_FEED
        self._outputs = bytes((0, 0, coarse, FINE_FEED, FINE_FEED, 0, 0, 0, DISCHARGE))

    # Hold the pump for each of these commands.

    def enter(self, state: int) -> None:
        self.state, self._emptied_ms = state, None
        self.since_ms = self._flow_ms = self._stepped_ms = self._ticks_ms()
        self._flow_net = self.net
        self.settle()

    def open_feeds(self) -> None:
        self.tare, self.first_net, self._is_disturbed = self.scale.gross, None, False
        self.net = self._peak = self.jogs = self.fill_ms = self.coarse_ms = self.cut_off_ms = 0
        self.enter(COARSE if self.plan.fine_from else FINE)

    def stop(self, cause: int) -> None:
        if self.state not in (IDLE, RECORDING):
            self.enter(self._ended_by(cause))

    def pause(self) -> None:
        self._paused_in = SETTLING if self.state == JOGGING else self.state
        self._is_disturbed = self._is_disturbed or self.state == FINE
        self.enter(PAUSED)

    def resume(self) -> None:
        self.enter(self._after_a_gap(self._paused_in))

    def hold(self, held: bool) -> None:
        self.held = held
        if COARSE <= self.state <= JOGGING:
            self._is_disturbed = self._is_disturbed or self.state == FINE
            self.since_ms = self._ticks_ms()  # the material strikes anew
            if not held:
                self.state = self._after_a_gap(self.state)
            self._drive()

    def _after_a_gap(self, state: int) -> int:
        """What was in flight has landed, and a feed that opened again would not be watched yet."""
        plan = self.plan
        if state <= FINE and self.net >= min(plan.cut_off, plan.target - plan.tolerance):
            self.cut_off_ms, self._is_disturbed = self.fill_ms, True
            return SETTLING
        if state == COARSE and self.net >= plan.fine_from:
            self.coarse_ms = self.fill_ms
            return FINE
        return state

    def has_landed(self) -> bool:
        """A fill that was stopped in mid-stream weighs what the scale shows once that is so."""
        if self.cause not in (STOP, TIME_LIMIT):
            return True
        scale, waited_ms = self.scale, ticks_diff(self._ticks_ms(), self.since_ms)
        over_ms = waited_ms - self.settings["settle_ms"]
        if scale.state & (VALID | FORM) != VALID | self.plan.form or waited_ms < 0:
            return True
        if over_ms >= 0 and scale.state & STABLE:
            # Less would mean that the bag has been taken off.
            self.net = max(self.net, self.sign * (scale.gross - self.tare))
            return True
        return over_ms > STABLE_WITHIN_MS

    # The wire's stack is short, so from here on the calls go no deeper than a set-point's.

    def follow(self, scale: "Scale", gross: int, tare: int, state: int) -> None:
        if self.state:
            scale.table.unsettled.append(self)

    def settle(self) -> None:
        now_ms = self._ticks_ms()
        state = self._next(now_ms) if self.state not in (IDLE, RECORDING) else self.state
        if state != self.state:
            self.state, self.since_ms = state, now_ms
            self._flow_net, self._flow_ms = self.net, now_ms
        self._drive()

    def _drive(self) -> None:
        wanted = self._outputs[self.state] & (DISCHARGE if self.held else -1)
        changed, self.outputs = wanted ^ self.outputs, wanted
        index = 0
        while changed:
            if changed & 1 and self._names[index]:
                self.relays.switch(self._names[index], bool(wanted >> index & 1))
            changed >>= 1
            index += 1

    def _next(self, now_ms: int) -> int:
        if self.scale.state & (VALID | FORM) != VALID | self.plan.form:
            return self._ended_by(NOT_VALID)
        if self.relays and self.relays.problem:
            return self._ended_by(RELAYS)
        if self.state == TARING:
            return TARING
        if self.state == DISCHARGING:
            return self._discharging(now_ms)
        self.net = self.sign * (self.scale.gross - self.tare)
        if self.state != PAUSED:
            self.fill_ms += ticks_diff(now_ms, self._stepped_ms)
        self._stepped_ms = now_ms
        if self.net < self._peak - self.plan.falling_by:
            return self._ended_by(FALLING)
        if self.fill_ms > self.settings["limit_ms"]:
            return self._ended_by(TIME_LIMIT)
        if self.state <= JOGGING:
            return self._feeding(now_ms)
        if self.scale.state & STABLE:
            self._peak = max(self._peak, self.net)
        return self._settling(now_ms) if self.state == SETTLING else PAUSED

    def _feeding(self, now_ms: int) -> int:
        plan, net = self.plan, self.net
        elapsed_ms = ticks_diff(now_ms, self.since_ms)
        if self.state == JOGGING:
            return (
                SETTLING if elapsed_ms >= self.settings["jog_ms"] or net >= plan.target else JOGGING
            )
        # After a feed changes, the impact swings the weight: only a gross excess counts then.
        is_blank = elapsed_ms < self.settings["blank_ms"]
        if net >= (plan.target + plan.falling_by if is_blank else plan.cut_off):
            self.cut_off_ms = self.fill_ms
            if self.state == COARSE or elapsed_ms < self.settings["blank_ms"] * 3 // 2:
                self._is_disturbed = True  # the coarse feed made this weight, so it teaches nothing
            return SETTLING
        if not is_blank:
            if net > self._peak:
                self._peak = net
            if self.state == COARSE and net >= plan.fine_from:
                self.coarse_ms = self.fill_ms
                return FINE
        if net - self._flow_net >= plan.no_flow_below:
            self._flow_net, self._flow_ms = net, now_ms
        elif ticks_diff(now_ms, self._flow_ms) > self.settings["no_flow_ms"]:
            self.cause = NO_FLOW
            return RECORDING
        return self.state

    def _settling(self, now_ms: int) -> int:
        settings, plan = self.settings, self.plan
        over_ms = ticks_diff(now_ms, self.since_ms) - settings["settle_ms"]
        # The sample itself must be from after the wait: a slow module's last may be older.
        sampled_ms = self.scale.sampled_ms() if over_ms >= 0 else None
        is_new = sampled_ms is not None and ticks_diff(now_ms, sampled_ms) <= over_ms
        if is_new and self.scale.state & STABLE:
            if not (self.jogs or self._is_disturbed):
                self.first_net = self.net
            if self.net >= plan.target - plan.tolerance or self.jogs == settings["jogs"]:
                return RECORDING
            self.jogs += 1
            # An impact may have ended the feed too early for any jogs to make up.
            return (
                FINE if plan.cut_off - self.net > _JOGGED_TOLERANCES * plan.tolerance else JOGGING
            )
        if over_ms > STABLE_WITHIN_MS:
            self.cause = NOT_STABLE
            return RECORDING
        return SETTLING

    def _discharging(self, now_ms: int) -> int:
        if self.scale.gross - self.scale.tare > self.plan.empty_below:
            self._emptied_ms = None
        elif self._emptied_ms is None:
            self._emptied_ms = now_ms
        elif ticks_diff(now_ms, self._emptied_ms) >= self.settings["discharge_ms"]:
            return IDLE
        if ticks_diff(now_ms, self.since_ms) > self.settings["limit_ms"]:
            self.cause = TIME_LIMIT
            return IDLE
        return DISCHARGING

    def _ended_by(self, cause: int) -> int:
        """The state that follows."""
        self.cause = cause
        return IDLE if self.state in (TARING, DISCHARGING) else RECORDING
