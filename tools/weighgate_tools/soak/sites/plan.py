"""A configuration as people mean it. A scale is known by a key that no file ever holds."""

import itertools
from dataclasses import dataclass, field, replace
from typing import Any

from weighgate_tools.soak.dice import Dice
from weighgate_tools.soak.sites.board import FIELD_PORT, PLC_PORT
from weighgate_tools.soak.sites.cells import Cell

KG_A_UNIT = {"kg": 1, "t": 1000}
PLATFORM_KG = 100
POLL_MS = 400
FILL_KG = 6
ALARM_KG = 10.25
SETTLE_MS = 1600
_DELIVERY_ABOVE_KG = 4
EMPTY_BOARD = {"version": 1, "http": {}}
_INTERVAL_KG = 0.02
_MODBUS = {
    "coils": "rising-edge",
    "rtu": {"port": PLC_PORT, "baud": 115200},
    "tcp": {"allow_writes": True},
}


@dataclass(frozen=True)
class Scale:
    id: int
    name: str
    kind: str  # "channel", "sum" or "platform"
    cell: Cell | None = None
    members: tuple[int, ...] = ()  # keys
    unit: str = "kg"

    def is_deck_cell(self) -> bool:
        return self.cell is not None and self.cell.is_under_deck


@dataclass(frozen=True)
class Setpoint:
    scale: int  # a key
    source: str
    on_at: float
    off_at: float


def in_unit(kg: float, unit: str) -> str:
    return f"{kg / KG_A_UNIT[unit]:.6f}".rstrip("0").rstrip(".")


@dataclass
class Plan:
    numbers: "itertools.count[int]"  # for keys, names and marks, so that none comes twice
    module_names: list[str] = field(default_factory=list)
    scales: dict[int, Scale] = field(default_factory=dict)  # members come before their sums
    setpoints: dict[int, Setpoint] = field(default_factory=dict)
    mark: str | None = None  # the file's comment, which shows which file the gateway has
    filler: int | None = None  # its scale's key
    alarm: int | None = None  # likewise
    silos: tuple[int, ...] = ()  # the keys of the scales that keep stock

    def copy(self) -> "Plan":
        parts = list(self.module_names), dict(self.scales), dict(self.setpoints)
        return Plan(
            self.numbers, *parts, self.new_name("Save"), self.filler, self.alarm, self.silos
        )

    def new_name(self, word: str) -> str:
        return f"{word} {next(self.numbers)}"

    def change(self, key: int, **values: Any) -> None:
        self.scales[key] = replace(self.scales[key], **values)

    def free_ids(self) -> list[int]:
        taken = {scale.id for scale in self.scales.values()}
        return [each for each in range(1, 21) if each not in taken]

    def add(self, kind: str, cell: Cell | None = None, members: tuple[int, ...] = ()) -> int:
        """On the first free id, as the page does it."""
        key = next(self.numbers)
        self.scales[key] = Scale(self.free_ids()[0], f"{kind.title()} {key}", kind, cell, members)
        order = ("channel", "platform", "sum")
        self.scales = dict(sorted(self.scales.items(), key=lambda it: order.index(it[1].kind)))
        return key

    def keys(self, *kinds: str) -> list[int]:
        return [key for key, scale in self.scales.items() if scale.kind in kinds]

    def in_use(self) -> list[int]:
        """The scales that people tare, zero and record."""
        return [key for key, scale in self.scales.items() if not scale.is_deck_cell()]

    def below(self, key: int) -> list[int]:
        """With all that it adds up; itself last."""
        return [each for member in self.scales[key].members for each in self.below(member)] + [key]

    def above(self, key: int) -> list[int]:
        return [each for each in self.scales if key in self.below(each)]

    def cells(self, key: int) -> list[Cell]:
        return [cell for each in self.below(key) if (cell := self.scales[each].cell)]

    def spare_deck_cells(self) -> list[int]:
        taken = {member for scale in self.scales.values() for member in scale.members}
        return [key for key, it in self.scales.items() if it.is_deck_cell() and key not in taken]

    def set_limits(self, dice: Dice, number: int, key: int) -> None:
        """Always other numbers than it had."""
        before = self.setpoints.get(number)
        low = dice.choice([it for it in range(2, 16) if not before or it + 0.5 != _low(before)])
        on_at, off_at = dice.choice(((low + 0.5, low + 3.5), (low + 3.5, low + 0.5)))
        self.setpoints[number] = Setpoint(key, dice.choice(("net", "gross")), on_at, off_at)

    def config(self, modules: list[Any]) -> dict[str, Any]:
        line = ("model", "protocol", "address", "baud", "format")
        return {
            **EMPTY_BOARD,
            "comment": self.mark,
            "modbus": _MODBUS,
            "modules": [
                {"name": name, "port": FIELD_PORT, "poll_ms": POLL_MS}
                | {key: getattr(module, key) for key in line}
                | ({"map": "laumas"} if module.model == "modbus" else {})
                for name, module in zip(self.module_names, modules)
            ],
            "scales": [self.scale_entry(key) for key in self.scales],
            "setpoints": [self.setpoint_entry(number) for number in self.setpoints],
            **self._filler_section(),
            **self._alarm_section(),
        }

    def _alarm_section(self) -> dict[str, Any]:
        if self.alarm not in self.scales:
            return {}
        scale = self.scales[self.alarm]
        above = in_unit(ALARM_KG, scale.unit)
        return {"alarms": [{"id": 1, "scale": scale.id, "source": "gross", "above": above}]}

    def _filler_section(self) -> dict[str, Any]:
        if self.filler not in self.scales:
            return {}
        scale = self.scales[self.filler]
        weights = {"target": FILL_KG, "tolerance": 0.5}
        entry = {key: in_unit(kg, scale.unit) for key, kg in weights.items()}
        return {"fillers": [{"id": 1, "scale": scale.id, **entry}]}

    def scale_entry(self, key: int) -> dict[str, Any]:
        scale = self.scales[key]
        entry: dict[str, Any] = {"id": scale.id, "name": scale.name, "unit": scale.unit}
        if scale.cell:
            entry |= {"module": self.module_names[scale.cell.place], "channel": scale.cell.channel}
        else:
            entry["sum"] = sorted(self.scales[member].id for member in scale.members)
        if scale.kind == "platform":
            entry["capacity"] = in_unit(PLATFORM_KG, scale.unit)
            entry["interval"] = in_unit(_INTERVAL_KG, scale.unit)
            entry["motion_ms"] = 200
        if key in self.silos:
            above = in_unit(_DELIVERY_ABOVE_KG, scale.unit)
            entry["stock"] = {"delivery_above": above, "settle_ms": SETTLE_MS}
        return entry if scale.is_deck_cell() else entry | {"record": {}}

    def setpoint_entry(self, number: int) -> dict[str, Any]:
        setpoint = self.setpoints[number]
        scale = self.scales[setpoint.scale]
        return {
            "id": number,
            "scale": scale.id,
            "source": setpoint.source,
            "on_at": in_unit(setpoint.on_at, scale.unit),
            "off_at": in_unit(setpoint.off_at, scale.unit),
        }


def _low(setpoint: Setpoint) -> float:
    return min(setpoint.on_at, setpoint.off_at)


def first_plan(dice: Dice, cells: list[Cell], fills: bool = False, stock: bool = False) -> Plan:
    """Two platforms, a few scales, a sum, and three set-points. Some cells are left spare."""
    plan = Plan(itertools.count(1), ["rack", "packer", "belt"])
    deck = [plan.add("channel", cell) for cell in [it for it in cells if it.is_under_deck][:5]]
    alone = [plan.add("channel", cell) for cell in [it for it in cells if not it.is_under_deck][:3]]
    platforms = [plan.add("platform", members=tuple(deck[at : at + 2])) for at in (0, 2)]
    total = plan.add("sum", members=(dice.choice(alone[:2]), dice.choice((alone[2], platforms[0]))))
    for number, key in enumerate((dice.choice(platforms), total, dice.choice(alone)), 1):
        plan.set_limits(dice, number, key)
    if fills and dice.below(2):
        plan.filler = dice.choice([total, *alone])
    if stock and dice.below(2):
        plan.silos = (dice.choice(platforms), dice.choice([total, *alone]))
    return plan.copy()
