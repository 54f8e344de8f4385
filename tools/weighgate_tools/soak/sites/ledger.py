"""The weighings that were asked for, against the gateway's log."""

from dataclasses import dataclass
from typing import Any

from weighgate_tools.soak.sites.board import Board
from weighgate_tools.soak.sites.cells import SLACK_KG
from weighgate_tools.soak.sites.finding import Finding
from weighgate_tools.soak.sites.judge import in_kg
from weighgate_tools.soak.sites.plan import FILL_KG
from weighgate_tools.soak.sites.truth import Truth

_FILL_SLACK_KG = 0.7  # a cell under a deck may read a tenth off
# A number may come again if one of these has changed, in the record or beside the list.
_ANNOUNCEMENTS = ("log", "log_id", "epoch", "series")


def series(listing: dict[str, Any], record: dict[str, Any]) -> tuple:
    return tuple(str(record.get(name, listing.get(name))) for name in _ANNOUNCEMENTS)


@dataclass
class _Entry:
    key: int
    may_be_orphaned: bool = False  # the gateway could not tell what became of its scale
    is_unknowable: bool = False  # nor that another scale is not that one


class Ledger:
    def __init__(self) -> None:
        self.asked: int | None = None  # the key of a scale that may now gain one weighing
        self.fill: int | None = None  # likewise, one fill
        self.fill_has_fed = False  # then it must
        self.entries: dict[tuple, _Entry] = {}
        self._numbers: set[tuple] = set()
        self._names: dict[int, set[str]] = {}

    def orphan(self, keys: set[int] | None = None) -> None:
        for entry in self.entries.values():
            entry.may_be_orphaned |= keys is None or entry.key in keys

    def audit(self, board: Board, truth: Truth) -> int:
        """Returns how many records it has checked."""
        listing = board.get("weighings?latest=10") or {"weighings": ()}
        for key, scale in truth.plan.scales.items():
            self._names.setdefault(key, set()).add(scale.name)
        for record in listing["weighings"]:
            mark = tuple(record[name] for name in ("sequence", "boot", "uptime_s", "gross", "net"))
            if mark not in self.entries:
                self.entries[mark] = self._take(record, series(listing, record), truth)
            if not self.entries[mark].is_unknowable:
                self._judge_scale(record, self.entries[mark], truth)
        return len(listing["weighings"])

    def _take(self, record: dict[str, Any], of_series: tuple, truth: Truth) -> _Entry:
        if "verdict" in record:
            return self._take_fill(record, truth)
        key, self.asked = self.asked, None
        if key is None:
            raise Finding("a command ran again", f"nobody asked for {record}")
        if (record["sequence"], of_series) in self._numbers:
            raise Finding("a sequence number repeats", record)
        self._numbers.add((record["sequence"], of_series))
        gross, slack = in_kg(record, "gross"), SLACK_KG * len(truth.plan.cells(key))
        if all(abs(gross - each) > slack for each in truth.grosses(key)):
            raise Finding("a false weighing", f"{record} for {truth.grosses(key)}")
        return _Entry(key)

    def _take_fill(self, record: dict[str, Any], truth: Truth) -> _Entry:
        key, self.fill = self.fill, None
        if key is None:
            raise Finding("a fill is counted twice", record)
        if record["verdict"] != "stopped" and abs(in_kg(record, "net") - FILL_KG) > _FILL_SLACK_KG:
            raise Finding("a false weighing", record)
        return _Entry(key)

    def _judge_scale(self, record: dict[str, Any], entry: _Entry, truth: Truth) -> None:
        scale, names = truth.plan.scales.get(entry.key), self._names[entry.key]
        detail = f"{record} was of {' or '.join(sorted(names))}"
        if record["name"] is not None and record["name"] not in names:
            raise Finding("a record has changed its scale", detail)
        if entry.may_be_orphaned:
            return
        shown = record["scale"], record["name"], bool(record.get("removed"))
        if record["name"] is None or scale and shown != (scale.id, scale.name, False):
            raise Finding("a record has lost its scale", detail)
