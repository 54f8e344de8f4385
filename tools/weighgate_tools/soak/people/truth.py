"""What a scale may rightly read: the true load, as people have asked for it to be shown.

Nothing here comes from what a module or the gateway reports. Loads are in grams, which are the
simulators' counts.
"""

from typing import Any, NamedTuple

from weighgate_tools.sim.fake_wire import FakeClock
from weighgate_tools.sim.module import Module

KG_A_GRAM = 0.001
_SAMPLE_US = 400_000  # a sample may show the load of so long ago
_STEPS = 4  # a calibration is verified to two divisions at each end
_COARSEST_GRAMS = 20  # of the steps that people calibrate at
_SHARE = 0.0005


class Meaning(NamedTuple):
    per_gram: float  # 0.001, unless somebody has moved the point on purpose
    empty: int  # the load at the calibrated zero
    zero: int  # the load at the last zero since, which a module may forget with its power


class Truth:
    """While a request is under way, or if its answer left that open, several meanings hold."""

    def __init__(
        self, scale_id: int, module: Module, channel: int, clock: FakeClock, per_gram: float
    ) -> None:
        self.id = scale_id
        self.module = module
        self.channel = channel
        self.cell = module.cell(channel)
        self.clock = clock
        self.meanings = {Meaning(per_gram, 0, 0)}
        self.tares = {0.0}
        self.capacity = self.cell.capacity / 10**self.cell.decimals
        self.load = 0
        self._earlier: list[tuple[int, int]] = []  # each with the time at which it was replaced
        self._step_grams = 0.0

    def put(self, grams: int, stable: bool = True) -> None:
        self._earlier = [*self._earlier[-2:], (self.load, self.clock.now_us)]
        self.load = grams
        self.module.set_load(grams, self.channel, stable)

    def loads(self) -> list[int]:
        since_us = self.clock.now_us - _SAMPLE_US
        return [self.load, *(load for load, until_us in self._earlier if until_us > since_us)]

    def _slack(self, meaning: Meaning, weight: float) -> float:
        rounding = self.cell.division / 10**self.cell.decimals / 2
        return _STEPS * self._step_grams * meaning.per_gram + _SHARE * abs(weight) + rounding

    def fits(self, meaning: Meaning, weight: float, loads: list[int]) -> bool:
        slack = self._slack(meaning, weight)
        return any(
            abs((load - zero) * meaning.per_gram - weight) <= slack
            for load in loads
            for zero in (meaning.zero, meaning.empty)
        )

    def _note_step(self) -> float:
        """The coarsest so far counts: a calibration is no finer than the step that it had."""
        step = self.cell.division / 10**self.cell.decimals
        per_gram = max(meaning.per_gram for meaning in self.meanings)
        self._step_grams = max(self._step_grams, min(step / per_gram, _COARSEST_GRAMS))
        return step

    def judge(self, scale: Any) -> str | None:
        """What is wrong with a valid reading, if anything is."""
        step, loads, unit = self._note_step(), self.loads(), 10 ** scale.decimals()
        gross, tare = scale.gross / unit, scale.tare / unit
        fitting = [meaning for meaning in self.meanings if self.fits(meaning, gross, loads)]
        is_earlier = any(self.fits(meaning, gross, loads[1:]) for meaning in fitting)
        if self.cell.condition == "fault" and not is_earlier:
            return f"weight: {gross} from a broken load cell"
        if not fitting:
            return f"weight: {gross} for {self.load} g, as one of {sorted(self.meanings)}"
        if gross > self.capacity + 10 * step:
            return f"capacity: {gross} is served, above {self.capacity}"
        if not any(abs(tare - each) <= self._slack(fitting[0], tare) for each in self.tares):
            return f"tare: {tare}, which is none of {sorted(self.tares)}"
        return None

    def try_weights(self) -> set[Meaning]:
        """A person puts two known weights on. These meanings agree with both readings."""
        self._note_step()
        cell, meanings = self.cell, set(self.meanings)
        before = cell.load
        for cell.load in (2000, 9000):
            weight = cell.gross() / 10**cell.decimals
            meanings = {each for each in meanings if self.fits(each, weight, [cell.load])}
        cell.load = before
        # Weights cannot show which calibrated zero lies under a later one.
        return meanings | {each._replace(empty=e.empty) for each in meanings for e in self.meanings}

    def expect(self, request: str) -> None:
        """A "zero" or "tare" has been asked for, with the present load."""
        if request == "zero":
            self.meanings |= {each._replace(zero=self.load) for each in self.meanings}
        else:
            for per_gram, empty, zero in self.meanings:
                self.tares |= {(self.load - each) * per_gram for each in (empty, zero)}

    def move_point(self, factor: float) -> None:
        """`decimals` as a parameter converts nothing, as is documented."""
        moved = {each._replace(per_gram=round(each.per_gram * factor, 9)) for each in self.meanings}
        self.meanings |= moved
        self.capacity *= max(factor, 1)

    def is_known_tare(self, counts: int) -> bool:
        return any(abs(counts / 10**self.cell.decimals - each) < 0.01 for each in self.tares)
