"""One site for a while: its gateway, the truth about its scales, and its bad luck."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from weighgate.config import ConfigError, load
from weighgate.polling.command import poll_now
from weighgate_tools.soak.checker import Violation
from weighgate_tools.soak.dice import Dice
from weighgate_tools.soak.people.layout import SUM, Layout
from weighgate_tools.soak.people.mishaps import DAMAGED, LOST_REPLY, LOST_REQUEST, Wire
from weighgate_tools.soak.people.plant import Plant
from weighgate_tools.soak.people.truth import Truth

LOADS = (0, 1000, 2000, 3000, 5000, 8000, 9000)
_MISHAP_EVERY = 4
_RETURN_MS = 15_000


def _knows_never_empty() -> bool:
    modules = b'"modules": [{"name": "a", "model": "tr010", "port": "p"}]'
    try:
        load(
            b'{"version": 1, %s, "scales": [{"id": 1, "module": "a", "never_empty": true}]}'
            % modules
        )
    except ConfigError:
        return False
    return True


_KNOWS_NEVER_EMPTY = _knows_never_empty()


class Lost(Exception):
    """A module no longer answers where the gateway looks."""


class Shift:
    def __init__(self, folder: Path, dice: Dice, counts: Counter[str], models: list[str]) -> None:
        self.dice = dice
        self.counts = counts
        self.layout = layout = Layout(dice, models, _KNOWS_NEVER_EMPTY)
        self.story: list[str] = []
        self.doing = "start"
        self.wrong: str | None = None
        self.whole_sums: list[float] | None = None  # all that the sum may read, during its zero
        self._samples: dict[int, int] = {}
        self._later: list[tuple[int, Callable[[], None]]] = []
        self.plant = Plant(folder, layout.config, list(layout.modules.values()), self._watch)
        self._wires = {module: Wire(module) for module in layout.modules.values()}
        self.truths: dict[int, Truth] = {}
        for each in layout.config["scales"][:2]:
            where = each["id"], layout.modules[each["module"]], each["channel"]
            self.truths[each["id"]] = Truth(*where, self.plant.clock, layout.per_gram[each["id"]])

    def scale(self, truth: Truth) -> Any:
        return self.plant.site.scales.find(truth.id)

    def _watch(self, scale: Any) -> None:
        """It runs inside the gateway, which would take an exception for its own."""
        if scale.quality() != "ok" or self._samples.get(scale.id) == scale.samples:
            return
        self._samples[scale.id] = scale.samples
        self.counts["weights checked"] += 1
        if scale.id != SUM:
            wrong, model = self.truths[scale.id].judge(scale), scale.module.config["model"]
        else:
            wrong, model = self._judge_sum(scale), "sum"
        if wrong and not self.wrong:
            self.wrong = f"{self.doing}, {model}, {wrong}"

    def _judge_sum(self, scale: Any) -> str | None:
        gross = scale.gross / 10 ** scale.decimals()
        parts = [each.gross / 10 ** each.decimals() for each in scale.members]
        wanted = self.whole_sums or [sum(parts)]
        if all(each.quality() == "ok" for each in scale.members):
            if any(abs(gross - each) <= 0.25 for each in wanted):
                return None
        return f"weight: {gross}, of {parts}"

    def verdict(self) -> None:
        if self.wrong:
            raise Violation(self.wrong)

    def ask(self, name: str, truth: Truth, method: str, path: str, body: object = None) -> Any:
        """One operation. The answer if it was done; else None."""
        self.doing = name
        self.counts["operations"] += 1
        self.counts[name] += 1
        mishap = self._plan_mishap(truth) if self.dice.below(_MISHAP_EVERY) == 0 else ""
        self.status, answer = self.plant.request(method, path, body)
        code = answer["error"]["code"] if self.status >= 400 else ""
        self.story.append(f"{truth.load} g: {path} {body or ''} {mishap}: {self.status} {code}")
        self._wires[truth.module].clear()
        while self._later:
            due_us, undo = self._later.pop()
            self.plant.run(max(due_us - self.plant.clock.now_us, 0) // 1000)
            undo()
        self.verdict()
        if 200 <= self.status < 300:
            self.counts["done"] += 1
            return answer
        return None

    def _plan_mishap(self, truth: Truth) -> str:
        dice, wire = self.dice, self._wires[truth.module]
        actions: dict[str, Callable[[], None]] = {
            "unsettled load": lambda: self._unsettle(truth),
            "module's power cut": lambda: self.cycle(truth.module),
            "gateway's power cut": self.plant.cut_power,
        }
        for fault in (LOST_REPLY, LOST_REQUEST, DAMAGED):
            actions[fault] = lambda fault=fault: wire.spoil(fault, dice.choice((1, 1, 2, 5)))  # type: ignore[misc]
        if self.doing in ("zero", "tare") and not self.layout.zeroes_at_power_up:
            actions["moving load"] = lambda: self._move_load(truth)
        name = dice.choice(list(actions))
        index = dice.below(dice.choice((1, 3, 6, 14)))
        first = name in (LOST_REPLY, LOST_REQUEST, DAMAGED) or bool(dice.below(2))

        def happen() -> None:
            self.counts[name] += 1
            actions[name]()

        if dice.below(2):
            wire.at_change(happen)
            return f"[{name} at the change]"
        driver = self.scale(truth).module.driver
        checks = [driver.check(each) for each in range(getattr(driver, "checks", 2))]
        wire.at(index, {query.frame for query in (driver.poll, *checks)}, happen, first)
        return f"[{name} {'before' if first else 'after'} request {index}]"

    def _unsettle(self, truth: Truth) -> None:
        truth.cell.stable = False
        self._later.append((0, lambda: setattr(truth.cell, "stable", True)))

    def _move_load(self, truth: Truth) -> None:
        """The zero or tare that is under way may take either load."""
        self.whole_sums = None
        truth.put(self.dice.choice(LOADS))
        truth.expect(self.doing)

    def cycle(self, module: Any) -> None:
        """Switch it off and on, by which it may forget a zero that it has just taken."""
        self.whole_sums = None
        module.power_on(self.plant.clock.now_us)

    def put(self, truth: Truth, grams: int) -> None:
        """No gateway can know of a load that came unseen just before a power-up zero, or after."""
        if grams != truth.load:
            if self.layout.zeroes_at_power_up:
                self.look(truth)
            truth.put(grams)
            if self.layout.zeroes_at_power_up:
                self.look(truth)

    def look(self, truth: Truth) -> None:
        """Wait for a new sample from a module that has started."""
        while not self._await_sample(truth):
            pass
        self.verdict()

    def _await_sample(self, truth: Truth) -> bool:
        plant, simulator = self.plant, truth.module
        if simulator.starting(truth.channel):
            plant.run(simulator.startup_us // 1000)
        module = self.scale(truth).module
        samples = module.samples
        poll_now(module)
        if not plant.run_until(lambda: module.samples != samples, _RETURN_MS):
            return False
        if module.samples == samples:
            raise Lost
        return not simulator.starting(truth.channel)
