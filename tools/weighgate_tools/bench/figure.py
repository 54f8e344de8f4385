"""One line of the benchmark's table, and whether it passes."""

from dataclasses import dataclass

# How far any change to the code can move a figure: a share of it, and at least so much.
_NOISE = {
    "s": (0.1, 0.1),
    "ms": (0.15, 0.5),
    "us": (0.1, 5),
    "B": (0.1, 16),
    "KB": (0, 1.5),
    "%": (0, 1),
}
_COSTS = ("s", "ms", "us", "B")


@dataclass(frozen=True)
class Figure:
    name: str  # by which its record is found, so what varies belongs in `detail`
    value: float
    unit: str
    at_least: float | None = None
    at_most: float | None = None
    umodbus: float | None = None
    out_of_reach: str = ""  # why its target may be missed; its record then holds it instead
    more_is_better: bool | None = None  # where neither its target nor its unit says
    noise: float | None = None  # in its unit, where that is not the usual
    detail: str = ""

    @property
    def holds(self) -> bool:
        too_low = self.at_least is not None and self.value < self.at_least
        return not (too_low or self.at_most is not None and self.value > self.at_most)

    @property
    def is_compared(self) -> bool:
        return self._better_sign != 0

    @property
    def _better_sign(self) -> int:
        if self.more_is_better is not None:
            return 1 if self.more_is_better else -1
        if self.at_least is None and self.at_most is None:
            return -1 if self.unit in _COSTS else 0
        if not self.unit and not self.out_of_reach:
            return 0  # a count that checks the measurement
        return (self.at_least is not None) - (self.at_most is not None)

    def is_worse_than(self, recorded: float) -> bool:
        share, least = _NOISE.get(self.unit, (0, 0))
        noise = max(share * abs(recorded), least) if self.noise is None else self.noise
        return (recorded - self.value) * self._better_sign > noise

    def judge(self, recorded: float | None) -> tuple[str, bool]:
        """The verdict in words, and whether it passes."""
        if recorded is not None and self.is_worse_than(recorded):
            return f"WORSE than the recorded {self._with_unit(recorded)}", False
        if self.holds:
            return "" if self.at_least is None and self.at_most is None else "ok", True
        if not self.out_of_reach:
            return "MISSED", False
        if recorded is None:
            return "MISSED, and not recorded: see --record", False
        return f"missed: {self.out_of_reach}", True

    def row(self, verdict: str) -> str:
        limits = ((">=", self.at_least), ("<=", self.at_most))
        target = ", ".join(f"{sign} {limit:g}" for sign, limit in limits if limit is not None)
        cells = (self._with_unit(self.value), self._with_unit(self.umodbus), target, verdict)
        return line(self.name + self.detail, *cells)

    def __str__(self) -> str:
        return self.row(self.judge(None)[0])

    def _with_unit(self, value: float | None) -> str:
        if value is None:
            return ""
        return f"{value:.{0 if value >= 1000 else 1 if value >= 10 else 2}f} {self.unit}"


def line(name: str, ours: str, umodbus: str, target: str, verdict: str = "") -> str:
    return f"{name:<70}{ours:>11}{umodbus:>11}  {target:<9}{verdict}".rstrip()
