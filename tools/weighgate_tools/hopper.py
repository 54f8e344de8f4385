"""A simulated bagger: gates, falling material, and the weight that a module makes of it.

It knows nothing of the controller. A gate takes time to move. What leaves it flows unevenly, lands
after its fall, and presses on the scale as it lands. The module filters that, and samples it.
"""

import random
from collections import deque
from dataclasses import dataclass

_SAMPLES_A_SECOND = 120  # a GM7701's
STEP_S = 1 / _SAMPLES_A_SECOND


@dataclass(frozen=True)
class Build:
    coarse_kg_s: float = 5.5
    fine_kg_s: float = 0.5
    discharge_kg_s: float = 40
    gate_s: float = 0.15  # from its coil to its movement
    fall_s: float = 0.5
    impact_share: float = 0.5  # of that of a free fall: a chute slows the material
    unevenness: float = 0.05  # the flow's standard deviation, as a share of it
    lump_s: float = 0.1  # how long a change of the flow lasts
    filter_s: float = 0.05  # of each of two stages
    noise_kg: float = 0.0005
    rest_kg: float = 0.004  # stable is within this for `rest_s`
    rest_s: float = 0.3


def _line(length_s: float, value: object) -> deque:
    steps = max(round(length_s / STEP_S), 1)
    return deque([value] * steps, steps)


class Hopper:
    """Set `coarse`, `fine` and `discharge`, call `run_to`, and read `shown_kg` and `stable`."""

    coarse = fine = discharge = False
    stable = True
    load_kg = shown_kg = 0.0  # what has landed; and the module's last sample
    is_blocked = False  # nothing comes, though a gate is open

    def __init__(self, build: Build = Build(), seed: int = 0, now_s: float = 0) -> None:
        self.build = build
        self.fills = 0
        self._seed, self._now_s = seed, now_s
        self._gates = _line(build.gate_s, (False, False, False))
        self._falling_kg = _line(build.fall_s, 0.0)
        self._samples_kg = _line(build.rest_s, 0.0)
        self._stages_kg = [0.0, 0.0]
        self._was_empty = True
        self._dice, self._lump = random.Random(seed), 0.0

    def run_to(self, now_s: float) -> None:
        while self._now_s + STEP_S <= now_s:
            self.step()

    def step(self) -> None:
        """To the module's next sample."""
        build = self.build
        self._now_s += STEP_S
        self._begin_fill()
        coarse, fine, discharge = self._gates[0]
        self._gates.append((self.coarse, self.fine, self.discharge))
        kept = 1 - STEP_S / build.lump_s
        self._lump = kept * self._lump + self._dice.gauss(0, (1 - kept**2) ** 0.5)
        flow_kg_s = (coarse * build.coarse_kg_s + fine * build.fine_kg_s) * (not self.is_blocked)
        landing_kg = self._falling_kg[0]
        self._falling_kg.append(flow_kg_s * (1 + build.unevenness * self._lump) * STEP_S)
        self.load_kg += landing_kg
        if discharge:
            self.load_kg = max(self.load_kg - build.discharge_kg_s * STEP_S, 0)
        force_kg = self.load_kg + landing_kg / STEP_S * build.fall_s * build.impact_share
        for index, stage_kg in enumerate(self._stages_kg):
            force_kg = stage_kg + (force_kg - stage_kg) * STEP_S / build.filter_s
            self._stages_kg[index] = force_kg
        self.shown_kg = force_kg + self._dice.gauss(0, build.noise_kg)
        self._samples_kg.append(force_kg)
        self.stable = max(self._samples_kg) - min(self._samples_kg) <= build.rest_kg

    def _begin_fill(self) -> None:
        """Each fill has its own dice, so two controllers can be given the same material."""
        is_fed = self.coarse or self.fine
        if is_fed and self._was_empty:
            self.fills += 1
            self._dice, self._lump = random.Random(1000 * self._seed + self.fills), 0.0
        self._was_empty = not (is_fed or self.load_kg or any(self._falling_kg)) and not any(
            gates[0] or gates[1] for gates in self._gates
        )
