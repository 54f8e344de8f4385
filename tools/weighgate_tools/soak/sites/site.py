"""One site for a while: its gateway, the truth about it, its masters, and its story."""

import struct
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from weighgate_tools.soak.dice import Dice
from weighgate_tools.soak.sites.board import Board
from weighgate_tools.soak.sites.cells import Cell, wire_up
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.judge import View
from weighgate_tools.soak.sites.ledger import Ledger
from weighgate_tools.soak.sites.masters import Master
from weighgate_tools.soak.sites.plan import POLL_MS, Plan, first_plan
from weighgate_tools.soak.sites.truth import Truth

LOADS = (2, 3, 5, 8, 9, 12, 17, 20)
_PATIENCE_MS = 20_000
_RERUN_MS = 900  # in which a command that ran again after a start would show
_FILL_RETRY_MS = 6000
_READ_FEEDS = struct.pack(">BHH", 2, 3104, 3)
_SAFE_SAVES = 24  # of the ration of 30, which the model can only estimate


class Site:
    def __init__(
        self,
        folder: Path,
        dice: Dice,
        counts: Counter[str],
        fills: bool = False,
        alarms: bool = False,
        stock: bool = False,
    ) -> None:
        self.dice = dice
        self.counts = counts
        self.folder = folder
        # A release that has no fillers has no described transmitters either.
        self.modules, self.cells = wire_up(dice, may_describe=fills)
        self.truth = Truth(first_plan(dice, self.cells, fills, stock))
        if alarms:
            self.plan.alarm = dice.choice(self.plan.in_use())
        self.ledger = Ledger()
        self.board = Board(folder / "board", self.plan.config(self.modules), self.modules)
        self.board.on_boot = self._booted
        self.masters = [Master("RTU", self.board.over_serial), Master("TCP", self.board.over_tcp)]
        self.backups: list[Any] = []
        self.story: list[str] = []
        self.operations = 0
        self.doing = "the start"  # what a finding is put down to
        self.awaited: tuple[Plan, Callable[[], None]] | None = None  # saved, and its consequences
        self.saves = 0  # since the gateway started
        self.is_troubled = False  # a write may fail, or the power go, at any moment
        self._began_in_trouble = False  # the gateway's last start
        self.has_masters = True
        self._failures = 0  # the disk's, when the gateway last started
        self.changed_us = 0
        self.view: View
        self._audited_boot = 0

    @property
    def plan(self) -> Plan:
        return self.truth.plan

    def _booted(self) -> None:
        if self.awaited and f'"{self.awaited[0].mark}"' in self.board.config_path.read_text():
            (plan, follow), self.awaited = self.awaited, None
            self.truth.adopt(plan)
            follow()
        if self.has_lost_writes() or self.board.was_cut and self.saves > _SAFE_SAVES:
            self.excuse_lost_memory()
        self.saves, self._began_in_trouble = 0, self.is_troubled
        if not self.is_troubled:  # else what this start had to write may be lost too
            self._failures = self.board.disk.failures
        self.counts["starts"] += 1

    def excuse_lost_memory(self) -> None:
        """No gateway could then know the words of a master in STOP for old ones."""
        self.truth.excuse_all()
        for master in self.masters:
            if master.is_stopped:
                master.drop_command()

    def has_lost_writes(self) -> bool:
        return self._failures != self.board.disk.failures

    def wants_restart(self) -> bool:
        """A changed file could not be taken up for want of room, and the gateway says so."""
        if not self._began_in_trouble:
            return False
        return "and restart" in str(self.board.get("status")["config_problems"])

    def note(self, name: str, detail: object = "") -> None:
        """Counts one operation."""
        self.operations += 1
        self.counts["operations"] += 1
        self.counts[name] += 1
        self.story.append(f"{self.operations}. {name} {detail}")

    def ask(self, name: str, method: str, path: str, body: object = None) -> int:
        """One operation over HTTP. Returns its status."""
        self.note(name, f"{method} {path} {'' if body is None or path == 'config' else body}")
        self.saves += 1
        status, answer = self.board.request(method, path, body)
        self.story[-1] += f": {status} {answer['error']['message'] if status >= 400 else ''}"
        return status

    def on_scale(self, name: str, key: int, path: str, body: object = None) -> int:
        return self.ask(name, "POST", f"scales/{self.plan.scales[key].id}/{path}", body)

    def put(self, loads: dict[Cell, float]) -> None:
        for cell, load in loads.items():
            if load != cell.load:
                cell.put(load)
                self.changed_us = self.board.clock.now_us

    def wait_for_samples(self) -> None:
        due_us = self.changed_us + 1000 * (POLL_MS + 30)
        self.board.run(max(due_us - self.board.clock.now_us, 0) / 1000)

    def look(self) -> View:
        """The masters have their cycle, and whatever is valid must be right."""
        for master in self.masters if self.has_masters else ():
            master.cycle()
        self.view = view = View(self.board, self.truth)
        view.judge(self.changed_us, self.masters[0].repeated_ids() | self.masters[1].repeated_ids())
        self.counts["weights checked"] += len(view.judged)
        self.counts["set-points checked"] += sum(row["valid"] for row in view.setpoints.values())
        return view

    def feeds(self) -> int:
        """The filler's outputs, as a PLC reads them."""
        reply = self.plan.filler in self.plan.scales and self.board.over_tcp(_READ_FEEDS)
        return reply[2] if reply and reply[0] == _READ_FEEDS[0] else 0

    def _close_fill(self) -> None:
        """Once the trouble is over, a fill must come into the log."""
        if self.feeds():
            raise Finding("a feed is on without a start", self.board.get("fillers"))
        if self.ledger.fill:
            self.audit()
        if self.ledger.fill:
            self.board.run(_FILL_RETRY_MS)
            self.audit()
        if self.ledger.fill and self.ledger.fill_has_fed:
            raise Finding("a fill is lost", self.board.get("fillers"))
        self.ledger.fill, self.ledger.fill_has_fed = None, False

    def audit(self) -> None:
        self._audited_boot = self.board.boots
        self.counts["records checked"] += self.ledger.audit(self.board, self.truth)

    def settle(self) -> None:
        """Look until every scale has been judged, or is withheld with an excuse."""
        self._close_fill()
        if self._audited_boot != self.board.boots:
            self.look()
            self.board.run(_RERUN_MS)
        self.wait_for_samples()
        end_us, pause_ms = self.board.clock.now_us + 1000 * _PATIENCE_MS, 150
        while (awaited := self._unsettled(self.look())) and self.board.clock.now_us < end_us:
            self.board.run(pause_ms)
            pause_ms += pause_ms // 2
        for key in awaited:
            if not self._has_excuse(key):
                raise Finding("withheld without cause", self.view.rows[key])
        if self._audited_boot != self.board.boots:
            self.audit()
        self._end_excuses()

    def _has_excuse(self, key: int) -> bool:
        members = self.plan.scales[key].members
        return self.truth.beliefs[key].is_excused or not all(map(self.view.is_valid, members))

    def _unsettled(self, view: View) -> list[int]:
        return [
            key
            for key, row in view.rows.items()
            if key not in view.judged and not (row["quality"] == "fault" and self._has_excuse(key))
        ]

    def _end_excuses(self) -> None:
        for key in self.view.judged:
            self.truth.beliefs[key].is_excused = self.truth.beliefs[key].may_lose_tare = False
        for number, setpoint in self.plan.setpoints.items():
            row = self.view.setpoints[number]
            if row["valid"]:
                self.truth.excused_setpoints.discard(number)
            elif setpoint.scale in self.view.judged and number not in self.truth.excused_setpoints:
                raise Finding("a set-point is withheld without cause", row)
