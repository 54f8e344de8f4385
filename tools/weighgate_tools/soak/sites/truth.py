"""What each scale may rightly read. Nothing here comes from what the gateway reports.

Where a request's outcome is open, several values hold until a valid reading shows which.
"""

from dataclasses import dataclass, field, replace
from itertools import product

from weighgate_tools.soak.sites.cells import SLACK_KG, Meaning
from weighgate_tools.soak.sites.plan import Plan

UNCALIBRATED, CALIBRATED = 0, 1  # a platform's gain: it adds its members up, or reads the true load


@dataclass
class Belief:
    tares: set[float] = field(default_factory=lambda: {0.0})  # of a sum, without its members'
    meanings: set[Meaning] = field(default_factory=lambda: {Meaning(UNCALIBRATED)})  # a platform's
    is_doubted: bool = False  # somebody said so, and it must serve no weight
    is_excused: bool = False  # something has happened for which it may serve none
    may_lose_tare: bool = False  # and for which it may ask for its tare again

    def copy(self) -> "Belief":
        return replace(self, tares=set(self.tares), meanings=set(self.meanings))


class Truth:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.beliefs = {key: Belief() for key in plan.scales}
        self.excused_setpoints: set[int] = set()
        self.alarm_waits_on: object = None  # its scale, while it is owed an acknowledgement

    def adopt(self, plan: Plan) -> None:
        self.plan = plan
        self.beliefs = {key: self.beliefs.get(key) or Belief() for key in plan.scales}

    def meanings(self, key: int) -> set[Meaning]:
        """The set itself, to be changed in place. A channel's belongs to its cell."""
        cell = self.plan.scales[key].cell
        return cell.meanings if cell else self.beliefs[key].meanings

    def unzeroed(self, key: int, gain: float) -> list[float]:
        scale = self.plan.scales[key]
        if gain != UNCALIBRATED:
            return [gain * sum(cell.load for cell in self.plan.cells(key))]
        return [sum(parts) for parts in product(*map(self.grosses, scale.members))]

    def grosses(self, key: int) -> set[float]:
        return {it - zero for gain, zero in self.meanings(key) for it in self.unzeroed(key, gain)}

    def fitting(self, key: int, gross: float) -> set[Meaning]:
        slack = SLACK_KG * len(self.plan.cells(key))
        return {
            meaning
            for meaning in self.meanings(key)
            for each in self.unzeroed(key, meaning.gain)
            if abs(each - meaning.zero - gross) <= slack
        }

    def after_tare(self, key: int) -> set[float]:
        scale = self.plan.scales[key]
        members = scale.members if scale.kind == "sum" else ()
        theirs = [sum(each) for each in product(*(self.beliefs[it].tares for it in members))]
        return {gross - each for gross in self.grosses(key) for each in theirs}

    def after_zero(self, key: int) -> set[Meaning]:
        return {
            Meaning(gain, it) for gain, _ in self.meanings(key) for it in self.unzeroed(key, gain)
        }

    def excuse(self, key: int, with_tare: bool = True) -> None:
        for each in self.plan.above(key):
            self.beliefs[each].is_excused = True
            self.beliefs[each].may_lose_tare |= with_tare

    def excuse_all(self) -> None:
        for belief in self.beliefs.values():
            belief.is_excused = belief.may_lose_tare = True

    def void_tares(self, key: int) -> None:
        """A calibration drops the tares that rest on it, with a notice."""
        self.excuse(key)
        for each in self.plan.above(key):
            self.beliefs[each].tares.add(0.0)


def narrow(values: set, kept: set) -> None:
    values.clear()
    values.update(kept)
