"""A 30 t feed silo out of doors, with its true ledger. It knows nothing of the gateway."""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

HOUR_S, DAY_S = 3600, 86_400
_NOISE_KG = 3
_PERSON_KG = 90


@dataclass
class Delivery:
    begins_s: int
    ends_s: int
    kg: float


class FeedSilo:
    """A "barn" draws 1.2 t a day in short runs of an auger, most by day. A "mill" draws 250 kg an
    hour from 6 to 16 on five days of seven. An "idle" one is not drawn from. Time 0 is a midnight.
    """

    def __init__(self, seed: int, kind: str, step_s: int = 15) -> None:
        self.kind, self.step_s = kind, step_s
        self.true_kg = 12_000.0
        self.used_kg = 0.0
        self.deliveries: list[Delivery] = []
        self._dice = random.Random(seed)
        self._hopper_kg = 0.0  # what the barn has eaten since the auger ran
        self._swing_kg = self._wind_kg = 0.0
        self._climb_s = (0, 0)

    def readings(self, seconds: int) -> Iterator[tuple[int, float]]:
        """Each time, and what the scale shows then."""
        dice, delivery = self._dice, None
        for now_s in range(0, seconds, self.step_s):
            if now_s % HOUR_S == 0:
                self._plan_hour(now_s)
                delivery = self.deliveries[-1] if self.deliveries else None
            drawn_kg = self._draw_kg(now_s)
            self.true_kg -= drawn_kg
            self.used_kg += drawn_kg
            if delivery and delivery.begins_s < now_s <= delivery.ends_s:
                self.true_kg += delivery.kg * self.step_s / (delivery.ends_s - delivery.begins_s)
            shown_kg = self.true_kg + dice.gauss(0, _NOISE_KG + self._wind_kg)
            shown_kg += self._swing_kg * math.sin(2 * math.pi * now_s / DAY_S)
            if self._wind_kg and dice.random() < 0.02:
                shown_kg += dice.uniform(-700, 700)  # a gust
            if self._climb_s[0] <= now_s < self._climb_s[1]:
                shown_kg += _PERSON_KG
            yield now_s, shown_kg

    def _plan_hour(self, now_s: int) -> None:
        dice = self._dice
        if now_s % DAY_S == 0:
            self._swing_kg = dice.uniform(5, 30)  # the sun on the legs
        self._wind_kg = dice.uniform(2, 10) if dice.random() < 0.1 else 0
        if now_s >= self._climb_s[1] and dice.random() < 0.02:
            self._climb(now_s + dice.randrange(HOUR_S), 20)
        is_expected = self.deliveries and now_s <= self.deliveries[-1].ends_s
        if self.true_kg < 7000 and not is_expected and dice.random() < 0.15:
            kg = dice.uniform(8000, 20_000)
            begins_s = now_s + 60 * dice.randrange(10, 60)
            ends_s = begins_s + 60 * round(kg / dice.uniform(400, 700))  # blown in, in kg a minute
            self.deliveries.append(Delivery(begins_s, ends_s, kg))
            if dice.random() < 0.5:  # the driver has a look
                self._climb(dice.choice((begins_s - 300, ends_s)), 5)

    def _climb(self, at_s: int, most_minutes: int) -> None:
        self._climb_s = at_s, at_s + 60 * self._dice.randint(1, most_minutes)

    def _draw_kg(self, now_s: int) -> float:
        hour = now_s % DAY_S // HOUR_S
        if self.kind == "mill":
            is_working = 6 <= hour < 16 and now_s // DAY_S % 7 < 5
            return 250 * self.step_s / HOUR_S if is_working else 0
        if self.kind == "barn":
            self._hopper_kg += (60 if 4 <= hour < 22 else 20) * self.step_s / HOUR_S
            if self._hopper_kg >= 12:
                drawn_kg, self._hopper_kg = self._hopper_kg, 0
                return drawn_kg
        return 0
