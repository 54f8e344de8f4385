"""What people do to a scale. They are honest about weights, but hurried and trusting."""

import json
from collections.abc import Callable, Iterable
from typing import Any

from weighgate_tools import sim
from weighgate_tools.soak.people.layout import CAPACITY_KG, SUM
from weighgate_tools.soak.people.plant import CUT_OFF
from weighgate_tools.soak.people.shift import LOADS, Shift
from weighgate_tools.soak.people.truth import KG_A_GRAM, Meaning, Truth

# Each is a method of `Person`, with how often it is chosen.
TASKS = {
    "tare": 24,
    "zero": 24,
    "set-parameter": 16,
    "calibrate": 12,
    "restore": 8,
    "calibrate-by-actions": 3,
    "back-up": 3,
    "move": 2,
    "reset": 2,
    "cut-power": 2,
    "follow-advice": 1,
}

_CONFIRMED = {"confirm": True}
_HARMLESS = {"sj101t": "filter", "mavin": "filter_depth", "gm7701": "filter_level"}
_BAUDS = {"sj101t": (19200, 38400), "tr010": (9600, 19200)}
_STRANGERS_GRAMS = 7_654
_BROKEN_GRAMS = 4_321


class Person:
    def __init__(self, shift: Shift, tasks: Iterable[str]) -> None:
        self._shift = shift
        self._dice = shift.dice
        self._backups: dict[int, list[tuple[dict, set[Meaning], float]]] = {1: [], 2: []}
        self._tasks = [
            getattr(self, "_" + name.replace("-", "_"))
            for name in tasks
            for _ in range(TASKS[name])
        ]

    def work(self) -> None:
        shift, dice = self._shift, self._dice
        truth = shift.truths[dice.between(1, 2)]
        if shift.scale(truth).quality() == "fault" and dice.below(4):
            self._check(truth)
        else:
            dice.choice(self._tasks)(truth)
        shift.put(truth, dice.choice((*LOADS, 60_000)))
        shift.look(truth)
        if truth.load not in LOADS:
            shift.put(truth, 3000)

    def _on_scale(self, name: str, truth: Truth, path: str, body: object = None) -> Any:
        return self._shift.ask(name, truth, "POST", f"scales/{truth.id}/{path}", body)

    def _on_module(self, name: str, truth: Truth, path: str, body: dict | None = None) -> Any:
        path = f"modules/{self._shift.scale(truth).module.name}/{path}"
        return self._shift.ask(name, truth, "GET" if body is None else "POST", path, body)

    def _act(self, truth: Truth, action: str, **arguments: object) -> Any:
        body = {"arguments": arguments, "channel": truth.channel, **_CONFIRMED}
        return self._on_module(action, truth, f"actions/{action}", body)

    def _tare(self, truth: Truth) -> None:
        kind = self._dice.choice(("tare", "tare", "preset-tare", "clear-tare"))
        if kind == "tare":
            truth.expect("tare")
        truth.tares |= {3.0} if kind == "preset-tare" else set()
        self._on_scale(kind, truth, kind, {"tare": 3} if kind == "preset-tare" else None)

    def _zero(self, truth: Truth) -> None:
        """One that fails must leave the weight as it was, or withheld."""
        shift, whole = self._shift, self._dice.below(3) == 0
        truths = list(shift.truths.values()) if whole else [truth]
        for each in truths:
            shift.put(each, self._dice.choice((0, 0, 300, 300, 1000, 3000)))
            shift.look(each)
        before = {each: set(each.meanings) for each in truths}
        for each in truths:
            each.expect("zero")
        total = shift.plant.site.scales.find(SUM)
        if whole and total.quality() == "ok":
            shift.whole_sums = [total.gross / 10 ** total.decimals(), 0]
        done = shift.ask("zero", truth, "POST", f"scales/{SUM if whole else truth.id}/zero")
        shift.whole_sums = None
        if not done and (shift.status != CUT_OFF or whole and any(e.cell.gross() for e in truths)):
            for each in truths:
                each.meanings = before[each]

    def _set_parameter(self, truth: Truth) -> None:
        dice, cell = self._dice, truth.cell
        values: dict[str, object] = {"division": dice.between(1, 2)}
        if dice.below(3) == 0:
            values = {_HARMLESS.get(truth.module.model, "filter_strength"): dice.between(1, 3)}
            values = {"filter": "weak"} if "filter" in values else values
        elif dice.below(2):
            values = {"decimals": (decimals := dice.between(2, 3))}
            truth.move_point(10.0 ** (cell.decimals - decimals))
            if getattr(truth.module, "settings_wait_for_span", False):
                truth.capacity *= 10  # from decimals that are stored, but not in use
        before = cell.decimals, cell.capacity
        body = {"values": values, "channel": truth.channel}
        done = self._on_module("parameter", truth, "parameters", body)
        if "decimals" in values and done:
            truth.tares = {0.0} if done["changed"] and before[0] != cell.decimals else truth.tares
            truth.meanings = truth.try_weights() or truth.meanings

    def _spoil_load(self, truth: Truth) -> bool:
        """Now and then a step is taken on a swinging load, or on a broken cell."""
        dice = self._dice
        if dice.below(16) or self._shift.layout.zeroes_at_power_up:
            return False
        condition = dice.choice(("ok", "overload", "fault"))
        truth.put(truth.load + _BROKEN_GRAMS, stable=condition == "fault")
        truth.cell.condition = condition
        return True

    def _step(self, truth: Truth, grams: int, ask: Callable[[], Any]) -> Any:
        self._shift.put(truth, grams)
        spoiled = self._spoil_load(truth)
        answer = ask()
        if spoiled:
            truth.put(grams)
            truth.cell.condition = "ok"
        return answer

    def _container(self) -> int:
        return 0 if self._shift.layout.zeroes_at_power_up else self._dice.choice((0, 0, 1000))

    def _calibrate(self, truth: Truth, careful: bool = False) -> None:
        shift, dice, path = self._shift, self._dice, "calibration"
        settings: dict[str, object] = {"decimals": dice.between(2, 3)}
        if careful or truth.cell.decimals < 2:
            settings.update(capacity=CAPACITY_KG, division=1)
            truth.capacity = max(truth.capacity, CAPACITY_KG)
        elif dice.below(3) == 0:
            settings = {}
        steps = 3 if careful else dice.choice((0, 1, 1, 2, 2, 2, 2, 2))
        empty, grams = self._container(), dice.choice((2000, 5000, 8000))
        spanned = None
        if self._on_scale("start", truth, path, {"settings": settings, **_CONFIRMED}) and steps:
            truth.meanings |= {each._replace(empty=empty, zero=empty) for each in truth.meanings}
            zeroed = self._step(
                truth, empty, lambda: self._on_scale("zero step", truth, path + "/zero")
            )
            if zeroed and steps > 1:
                truth.meanings.add(Meaning(KG_A_GRAM, empty, empty))
                forgotten = not careful and dice.below(12) == 0
                body = {"weight": grams // 1000, **({"loaded": True} if careful else {})}
                spanned = self._step(
                    truth,
                    empty + (0 if forgotten else grams),
                    lambda: self._on_scale("span step", truth, path + "/span", body),
                )
        shift.put(truth, dice.choice(LOADS))
        if (
            steps
            and (careful or dice.below(4))
            and self._on_scale("finish", truth, path + "/finish")
        ):
            if spanned:
                truth.meanings, truth.tares = {Meaning(KG_A_GRAM, empty, empty)}, {0.0}
        self._leave_calibration(truth)

    def _leave_calibration(self, truth: Truth) -> None:
        shift = self._shift
        for _ in range(5):
            running = shift.plant.gateway.activities.get(f"calibration {truth.id}", ())
            if isinstance(running, tuple):
                return
            if self._dice.below(5):
                shift.ask("cancel", truth, "DELETE", f"scales/{truth.id}/calibration")
            else:  # ten minutes on
                shift.doing, running.expires_ms = "walk away", shift.plant.clock.ticks_ms()
                shift.plant.run(1500)
            shift.look(truth)

    def _calibrate_by_actions(self, truth: Truth) -> None:
        dice = self._dice
        if dice.below(3):
            empty = self._container()
            wanted = {each._replace(empty=empty, zero=empty) for each in truth.meanings}
            truth.meanings |= wanted
            if self._step(truth, empty, lambda: self._act(truth, "calibrate_zero")):
                truth.meanings = wanted
        if len({each[:2] for each in truth.meanings}) == 1:
            per_gram, empty, _ = next(iter(truth.meanings))
            grams = empty + (0 if dice.below(8) == 0 else 5000)
            weight = round(5000 * per_gram, 4)
            if self._step(truth, grams, lambda: self._act(truth, "calibrate_span", weight=weight)):
                truth.tares = {0.0}

    def _back_up(self, truth: Truth) -> None:
        if backup := self._on_module("backup", truth, "backup"):
            for each in self._sharing(truth):
                meanings = {one._replace(zero=one.empty) for one in each.meanings}
                self._backups[each.id].append((backup, meanings, each.capacity))

    def _sharing(self, truth: Truth) -> list[Truth]:
        return [each for each in self._shift.truths.values() if each.module is truth.module]

    def _restore(self, truth: Truth) -> None:
        if not self._backups[truth.id]:
            return self._back_up(truth)
        index, whole = self._dice.below(len(self._backups[truth.id])), self._dice.below(2) == 0
        for each in self._sharing(truth):
            backup, meanings, capacity = self._backups[each.id][index]
            each.capacity = max(each.capacity, capacity)
            if whole:  # a zero since the backup may well outlast it
                zeros = {one.zero for one in each.meanings}
                each.meanings |= {one._replace(zero=zero) for one in meanings for zero in zeros}
        self._on_module(
            "restore", truth, "restore", {**backup, "with_calibration": whole, **_CONFIRMED}
        )

    def _reset(self, truth: Truth) -> None:
        model, dice = truth.module.model, self._dice
        if model == "sj101t":
            self._act(truth, "set_power_on_zero", off_mask=dice.below(1024))
        elif model != "tr010" and dice.below(2):
            self._act(truth, "restart")
        else:
            truth.capacity = float("inf")
            if model != "tr010":
                self._act(truth, "factory_reset")
            elif dice.below(2):
                self._act(truth, "reset_range")
            else:
                self._act(truth, "switch_range", range=dice.below(3), copy=bool(dice.below(2)))

    def _cut_power(self, truth: Truth) -> None:
        shift, what = self._shift, self._dice.below(3)
        shift.doing = "power cut"
        shift.counts["power cut between operations"] += 1
        shift.story.append(f"power cut {what}")
        if what:
            shift.cycle(truth.module)
        if what != 1:
            if self._dice.below(2) and not shift.layout.zeroes_at_power_up:
                self._start_overloaded(truth)
                return
            shift.plant.cut_power()
            shift.plant.run(0)

    def _start_overloaded(self, truth: Truth) -> None:
        """The gateway sees no weight, and so no tare, before the scale is calibrated."""
        truth.put(60_000)
        self._shift.plant.cut_power()
        self._shift.plant.run(0)
        self._calibrate(truth)

    def _check(self, truth: Truth) -> None:
        """Known weights go on. If they read right the person says so, and else calibrates."""
        meanings = truth.try_weights()
        if meanings and truth.is_known_tare(getattr(truth.module, "tare", 0)):
            truth.meanings = meanings
            self._on_scale("check", truth, "check", _CONFIRMED)
        else:
            self._calibrate(truth, careful=True)

    def _follow_advice(self, truth: Truth) -> None:
        """The cells of one module break, and the diagnosis is obeyed."""
        shift, plant = self._shift, self._shift.plant
        if shift.layout.zeroes_at_power_up:
            return
        for each in self._sharing(truth):
            each.cell.condition = "fault"
        shift.look(truth)
        if "status_bits" in str(shift.ask("advice", truth, "GET", "diagnosis")):
            config = json.loads(plant.config_path.read_text())
            for entry in config["modules"]:
                if entry["name"] == shift.scale(truth).module.name:
                    entry["status_bits"] = {"table": "commands"}.get(entry["status_bits"], "table")
            plant.config_path.write_text(json.dumps(config))
            plant.cut_power()
            shift.look(truth)
        for each in self._sharing(truth):
            each.cell.condition = "ok"

    def _move(self, truth: Truth) -> None:
        """A GM7701 may be left before its second power cycle, while its neighbour is moved."""
        shift, dice, module = self._shift, self._dice, truth.module
        other = shift.truths[3 - truth.id]
        strangers = self._begin_move(truth)
        if module.model == other.module.model == "gm7701" and dice.below(2):
            strangers += self._begin_move(other)
        if module.model == "tr010":
            shift.cycle(module)
        for simulator in shift.layout.modules.values():
            if simulator.model == "gm7701" and simulator.uset.step == 3:
                shift.cycle(simulator)
        shift.doing = "move"
        shift.plant.run(1500)
        for each in (truth, other):
            shift.look(each)
        for stranger in strangers:
            shift.plant.modules.remove(stranger)

    def _begin_move(self, truth: Truth) -> list:
        shift, dice, module = self._shift, self._dice, truth.module
        protocol = dice.choice([each for model, each in sim.VARIANTS if model == module.model])
        fresh = sim.create(module.model, protocol)
        address = dice.choice(
            (module.address & 0x7F | fresh.address & 0x80, fresh.address + 4 + dice.below(9))
        )
        baud = dice.choice((module.baud, *_BAUDS.get(module.model, (19200, 38400))))
        line = {"protocol": protocol, "address": address, "baud": baud, "format": fresh.format}
        strangers = []
        if dice.below(2) and self._is_free(module, line):
            strangers.append(sim.create(module.model, protocol, address, baud))
            strangers[0].set_load(_STRANGERS_GRAMS, truth.channel)
            shift.plant.modules += strangers
            shift.counts["stranger"] += 1
        answer = self._on_module("move", truth, "line", line)
        if answer and answer["state"] == "listening":
            other = shift.truths[3 - truth.id].module
            shift.cycle(other if other.model == "gm7701" and dice.below(8) == 0 else module)
            shift.plant.run(1500)
            if shift.plant.site.ports[0].schedule.paused:
                self._shift.ask(
                    "move", truth, "DELETE", f"modules/{shift.scale(truth).module.name}/line"
                )
        return strangers

    def _is_free(self, module: Any, line: dict) -> bool:
        """A stranger on a module that is in use is the wiring's fault, and no move's."""
        configs = [each.config for each in self._shift.plant.site.modules]
        taken = [each.address for each in self._shift.plant.modules if each is not module]
        taken += [each["pending"].get("address", 0) for each in configs if "pending" in each]
        moves = any(line[key] != getattr(module, key) for key in ("protocol", "address", "baud"))
        return moves and all((line["address"] ^ each) & 0x7F for each in taken)
