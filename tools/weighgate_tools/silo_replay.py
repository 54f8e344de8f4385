"""Runs the firmware's stock ledger on made-up readings, a year in seconds: no wire and no task."""

from pathlib import Path
from typing import Any

from weighgate.drivers.state import DECIMALS_SHIFT, OFFLINE, VALID
from weighgate.features.stock.archive import Archive
from weighgate.features.stock.config import parse_zone
from weighgate.features.stock.shapes import Owner, StockConfig
from weighgate.features.stock.silo import Silo
from weighgate.features.stock.zone import Zone

SETTINGS: StockConfig = {"delivery_above": "500", "settle_ms": 600_000}


class _Scale:
    id, gross, state = 1, 0, OFFLINE

    def __init__(self, name: str) -> None:
        self.name = name

    def decimals(self) -> int:
        return self.state >> DECIMALS_SHIFT & 15


class Replay:
    """The readings are in kg. A gateway takes the file for its own scale of that `name`."""

    steps_a_write = 1  # with no power cut to come, up to 20 give the same file sooner

    def __init__(
        self, path: Path, name: str = "Silo", time_zone: str = "UTC", decimals: int = 0
    ) -> None:
        self.path, self._decimals = path, decimals
        self._scale: Any = _Scale(name)
        self._zone = Zone(time_zone, parse_zone(time_zone))
        self.restart()

    def restart(self) -> None:
        """Only the file outlasts it."""
        owner: Owner = {"series": 1, "wiring": 0, "copy": 0, "simulated": True}
        self.silo = Silo(self._scale, SETTINGS, self._zone, str(self.path), owner)
        if self.path.exists():
            with self.path.open("rb") as file:
                self.silo.take_up(Archive(file))

    def take(self, kg: float | None, after_s: int, unix_s: int) -> None:
        scale, silo = self._scale, self.silo
        scale.gross = round((kg or 0) * 10**self._decimals)
        scale.state = (OFFLINE if kg is None else VALID) | self._decimals << DECIMALS_SHIFT
        silo.take(scale.gross, scale.state, 1000 * after_s, unix_s)
        if silo.wants_saving() and (
            self.steps_a_write == 1 or silo.book.steps[self.steps_a_write :]
        ):
            silo.save()
