"""Compares all that the gateway serves at one moment with the truth."""

import struct
from typing import Any

from weighgate_tools.soak.sites.board import Board
from weighgate_tools.soak.sites.cells import SLACK_KG
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.plan import KG_A_UNIT, PLATFORM_KG, Scale
from weighgate_tools.soak.sites.truth import Truth, narrow

Row = dict[str, Any]
_TABLE_AT, _TABLE_SCALES, _SETPOINTS_AT = 100, 20, 800
_EXACT = 1e-6


def in_kg(row: Row, name: str) -> float:
    return row[name] * KG_A_UNIT[row["unit"]]


def _registers(board: Board, first: int, count: int) -> bytes:
    return (board.over_tcp(struct.pack(">BHH", 3, first, count)) or b"")[2:]


class View:
    """One look. `rows` and `setpoints` are the API's, by key and by number."""

    def __init__(self, board: Board, truth: Truth) -> None:
        self._truth = truth
        while True:
            boots, self._now_us = board.boots, board.clock.now_us
            scales, setpoints = board.get("scales"), board.get("setpoints")
            self._table = _registers(board, _TABLE_AT, 4 * _TABLE_SCALES)
            self._bits = _registers(board, _SETPOINTS_AT, 4)
            if boots == board.boots:
                break
        self._is_one_moment = self._now_us == board.clock.now_us
        by_id = {row["id"]: row for row in scales["scales"]}
        self.setpoints = {row["id"]: row for row in (setpoints or {}).get("setpoints", ())}
        plan = truth.plan
        names = {scale.id: scale.name for scale in plan.scales.values()}
        if names != {number: row["name"] for number, row in by_id.items()}:
            problems = board.get("status")["config_problems"]
            shown = [(number, row["name"]) for number, row in by_id.items()]
            raise Finding("other scales than were saved", f"{shown} for {names} {problems}")
        self.rows = {key: by_id[scale.id] for key, scale in plan.scales.items()}
        self.judged: set[int] = set()

    def is_valid(self, key: int) -> bool:
        return self.rows[key]["quality"] == "ok"

    def judge(self, changed_us: int, repeated: set[int]) -> None:
        """No sample before `changed_us` counts. Masters repeat commands for the ids `repeated`."""
        for key, scale in self._truth.plan.scales.items():
            row = self.rows[key]
            if self._is_one_moment:
                self._judge_registers(scale, row)
            if row["quality"] != "ok":
                continue
            if any(self._truth.beliefs[it].is_doubted for it in self._truth.plan.below(key)):
                raise Finding("a doubt is gone", f"{scale.name} is valid")
            if not all(map(self.is_valid, scale.members)) and scale.kind == "sum":
                raise Finding("a sum is valid without its member", scale.name)
            if self._now_us - 1000 * (row["age_ms"] + 1) >= changed_us:
                self._judge_weight(key, scale, row, scale.id in repeated)
                self.judged.add(key)
        for number in self._truth.plan.setpoints.keys() | self.setpoints.keys():
            self._judge_setpoint(number)

    def _judge_registers(self, scale: Scale, row: Row) -> None:
        net, status, _, decimals = struct.unpack_from(">iHBB", self._table, 8 * (scale.id - 1))
        served = net / 10**decimals if status & 1 else None
        if served != row["net"]:
            raise Finding("Modbus and HTTP differ", f"{scale.name}: {served} and {row['net']}")

    def _judge_weight(self, key: int, scale: Scale, row: Row, is_repeated: bool) -> None:
        truth, belief = self._truth, self._truth.beliefs[key]
        gross, tare, net = (in_kg(row, name) for name in ("gross", "tare", "net"))
        if not (fitting := truth.fitting(key, gross)):
            what = f"wrong gross of a {scale.kind}"
            what = "a command ran again" if is_repeated and not gross else what
            raise Finding(what, f"{scale.name} reads {gross:g} for {_list(truth.grosses(key))}")
        narrow(truth.meanings(key), fitting)
        own = tare
        if scale.kind == "sum":
            own -= sum(in_kg(self.rows[member], "tare") for member in scale.members)
        slack = SLACK_KG * len(truth.plan.cells(key))
        tares = {each for each in belief.tares if abs(each - own) <= slack}
        if not tares or abs(gross - tare - net) > _EXACT:
            what = "a tare is gone" if abs(own) < _EXACT else "wrong tare"
            what = "a command ran again" if is_repeated and tare and abs(net) < slack else what
            raise Finding(what, f"{scale.name} has {own:g} for {_list(belief.tares)}, net {net:g}")
        belief.tares = tares
        if scale.kind == "platform" and abs(in_kg(row, "capacity") - PLATFORM_KG) > _EXACT:
            raise Finding("wrong capacity", f"{scale.name}: {row['capacity']} {row['unit']}")

    def _judge_setpoint(self, number: int) -> None:
        meant, row = self._truth.plan.setpoints.get(number), self.setpoints.get(number)
        if row is None:
            raise Finding("a set-point is gone", number)
        on, valid = (bool(it >> number - 1 & 1) for it in struct.unpack(">HxxHxx", self._bits))
        if self._is_one_moment and (on, valid) != (row["on"], row["valid"]):
            raise Finding("Modbus and HTTP differ", f"on {on} and valid {valid} for {row}")
        if not (row["on"] or row["valid"]):
            return
        if meant is None or row["scale"] != self._truth.plan.scales[meant.scale].id:
            raise Finding("a set-point follows another scale", row)
        limits = in_kg(row, "on_at"), in_kg(row, "off_at")
        if abs(limits[0] - meant.on_at) + abs(limits[1] - meant.off_at) > _EXACT:
            raise Finding("wrong limits of a set-point", f"{row} for {meant}")
        if not self._is_one_moment:
            return
        if not (row["valid"] and self.is_valid(meant.scale)):
            raise Finding("a set-point acts on no weight", row)
        weight = in_kg(self.rows[meant.scale], meant.source)
        progress = (weight - meant.off_at) / (meant.on_at - meant.off_at)
        if progress < -_EXACT if row["on"] else progress > 1 + _EXACT:
            raise Finding("wrong state of a set-point", f"{row} at {weight:g} kg")


def _list(weights: set[float]) -> str:
    return " or ".join(sorted({f"{each:g}" for each in weights}))
