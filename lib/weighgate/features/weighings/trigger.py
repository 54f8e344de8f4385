"""Decides when a scale records by itself.

It follows every sample of its scale as a sum does, in the wire's context, so no settling or
emptying is too short to be seen. It only notes the sample; the recorder's task writes it.
"""

from weighgate.compat import const, ticks_diff
from weighgate.drivers.state import DECIMALS_SHIFT, FORM, STABLE, VALID
from weighgate.heap import dropped_after_start
from weighgate.scales.decimal_text import parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.weighings.recorder import Recorder
    from weighgate.features.weighings.shapes import RecordConfig
    from weighgate.scales.scale import Scale

_MOST_UNWRITTEN = const(32)  # past that, a scale waits for its turn with the load on it


class Trigger:
    _crossed_ms: "int | None" = None  # only a sum has it

    @dropped_after_start
    def __init__(self, scale: "Scale", settings: "RecordConfig", recorder: "Recorder") -> None:
        above = parse(settings["above"])
        half = (5 * above[0], above[1] + 1)
        empty = parse(settings["empty_below"]) if "empty_below" in settings else half
        self._thresholds = above + empty
        self._scale: Any = scale
        self._recorder = recorder
        # What lies on it now may be what it recorded before the restart.
        self._armed = scale.id not in recorder.log.latest
        self._form = self._above = self._empty = -1

    def follow(self, scale: "Any", gross: int, tare: int, state: int) -> None:
        """`scale` is about to change to this. It calls nothing: the wire's stack is short."""
        if state & VALID:
            if state & FORM != self._form:
                self._form = state & FORM
                # Rounded down, which changes neither "more than" nor "at most" for whole counts.
                weights, step = self._thresholds, 10 ** (state >> DECIMALS_SHIFT & 15)
                self._above = weights[0] * step // 10 ** weights[1]
                self._empty = weights[2] * step // 10 ** weights[3]
            if gross - tare <= self._empty:
                self._armed = True
            elif self._armed and gross - tare > self._above:
                if gross - scale.tare <= self._above:
                    self._armed = False  # or tare and clear tare would record one load twice
                elif state & STABLE or scale.members and self._crossed_ms is None:
                    scale.table.unsettled.append(self)
                return
        if self._crossed_ms is not None:
            self._crossed_ms = None

    def settle(self) -> None:
        """The scale has changed, and is loaded."""
        scale, recorder = self._scale, self._recorder
        if scale.members:
            # A sum's modules report in turn, so at first it shows only a part of a sudden load.
            if self._crossed_ms is None:
                self._crossed_ms = recorder.site.clock.ticks_ms()
            sampled_ms = scale.sampled_ms()
            if sampled_ms is None or ticks_diff(sampled_ms, self._crossed_ms) <= 0:
                return
        if self._armed and scale.state & STABLE and len(recorder.unwritten) < _MOST_UNWRITTEN:
            self._armed = False
            recorder.unwritten.append(recorder.sample(scale, True))
