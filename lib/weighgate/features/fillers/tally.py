"""What a filler keeps across restarts: its statistics, what it has learnt, and what is chosen.

Weights are `amounts`. All of it is true of one scale in one unit, and begins anew on another.
"""

from weighgate.compat import const
from weighgate.features.fillers.amounts import amount_of
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.fillers.shapes import FillerConfig, Recipe
    from weighgate.storage import Store

VERSION = const(1)
_RECENT = const(8)


class Tally:
    unit: "str | None" = None
    fills = 0  # ever, stopped ones too: it numbers them
    count = stopped = total = squares = 0  # since the reset; a stopped fill counts only as that

    @dropped_after_start
    def __init__(self, store: "Store", settings: "FillerConfig", scale_uid: int) -> None:
        self.name = "filler-%d.json" % settings["id"]
        self.scale_uid = scale_uid
        self.recent: list[Any] = []  # net or None, verdict and cause; the newest last
        # By recipe: the values that it holds for, the amount in flight, and the errors since.
        self.learnt: dict[str, list] = {}
        self.chosen: Any = {"recipe": None, "lot": None, "count": 1}  # None if it was lost
        self._store = store
        self._settings = settings

    @dropped_after_start
    def take_up(self) -> None:
        """ValueError if the file is damaged."""
        chosen, self.chosen = self.chosen, None if "recipes" in self._settings else self.chosen
        try:
            saved = self._store.read_json(self.name)
            if saved and saved["version"] != VERSION:
                raise ValueError
            if saved and saved["scale"] == self.scale_uid:
                numbers = [each | 0 for each in saved["numbers"]]
                recent = [[net and net | 0, a + "", b | 0] for net, a, b in saved["recent"]]
                learnt = {key: [a, b | 0, c | 0, d | 0] for key, a, b, c, d in saved["learnt"]}
                self.fills, self.count, self.stopped, self.total, self.squares = numbers
                self.unit, self.recent, self.learnt = saved["unit"], recent, learnt
            if saved:
                kept = saved["chosen"]
                chosen = kept and {key: kept[key] for key in chosen}
        except (ValueError, KeyError, TypeError):
            raise ValueError("it was damaged, so the filler counts and learns anew")
        self.chosen = chosen

    def save(self) -> None:
        names = [""] + [each["name"] for each in self._settings.get("recipes", ())]
        saved = {
            "version": VERSION,
            "scale": self.scale_uid,
            "unit": self.unit,
            "numbers": [self.fills, self.count, self.stopped, self.total, self.squares],
            "recent": self.recent,
            "learnt": [[key] + self.learnt[key] for key in names if key in self.learnt],
            "chosen": self.chosen,
        }
        self._store.write_json(self.name, saved)

    def reset(self) -> None:
        self.count = self.stopped = self.total = self.squares = 0

    def use_unit(self, unit: "str | None") -> None:
        if unit != self.unit:
            self.reset()
            self.unit, self.recent, self.learnt = unit, [], {}

    def add(self, net: "int | None", verdict: str, cause: int) -> None:
        self.recent = self.recent[1 - _RECENT :] + [[net, verdict, cause]]
        if net is None or cause:
            self.stopped += 1
        else:
            self.count += 1
            self.total += net
            self.squares += net * net

    def in_flight(self, recipe: "Recipe") -> int:
        return self._lesson(recipe)[1]

    def learn(self, recipe: "Recipe", net: int) -> None:
        """Every so many fills, a share of their mean error goes to the amount in flight."""
        settings = self._settings
        target, fine_from, limit = (
            amount_of(key, recipe, settings) for key in ("target", "fine_from", "learn_limit")
        )
        if settings["learn_every"] and abs(net - target) <= limit:
            values, in_flight, fills, errors = self._lesson(recipe)
            fills, errors = fills + 1, errors + net - target
            if fills >= settings["learn_every"]:
                in_flight += errors * settings["learn_percent"] // (100 * fills)
                # Below zero where the impact outweighs what is in the air.
                in_flight, fills, errors = max(min(in_flight, target - fine_from), -limit), 0, 0
            self.learnt[self._key(recipe)] = [values, in_flight, fills, errors]

    def _key(self, recipe: "Recipe") -> str:
        return "" if recipe is self._settings else recipe["name"]

    def _lesson(self, recipe: "Recipe") -> list:
        """Whoever writes another `in_flight` means it, and another target is another product."""
        settings = self._settings
        given = amount_of("in_flight", recipe, settings)
        values = "%s %d %s" % (recipe["target"], given, settings["direction"])
        lesson = self.learnt.get(self._key(recipe))
        is_true = lesson and lesson[0] == values and settings["learn_every"]
        return lesson if lesson and is_true else [values, given, 0, 0]
