"""The demo's feed silo: a simulated month, which the gateway's own ledger has booked."""

import time
from pathlib import Path
from typing import Any

from weighgate_tools import sim
from weighgate_tools.feed_silo import DAY_S, FeedSilo
from weighgate_tools.silo_replay import SETTINGS, Replay
from weighgate_tools.sim.pty_bus import PtyBus

NAME = "Feed silo (simulated)"
INVITATION = "Stock       a feed silo with a simulated month, under Stock on the page"
_SCALE, _ADDRESS = 18, 7
_DAYS, _STEP_S = 31, 60
_KG_A_SECOND = 1200 / DAY_S


def join(config: dict[str, Any], port: str) -> None:
    module = {"name": "feed", "model": "gm7701", "protocol": "modbus-rtu", "port": port}
    config["modules"].append(module | {"address": _ADDRESS, "poll_ms": 500})
    stock = {**SETTINGS, "settle_ms": 4000}  # nobody waits ten minutes for a demo
    config["scales"].append(
        {"id": _SCALE, "name": NAME, "module": "feed", "unit": "kg", "stock": stock}
    )
    config["stock"] = {"time_zone": _present_zone()}


def _present_zone() -> str:
    east_minutes = time.localtime().tm_gmtoff // 60
    return "STD{}{}:{:02}".format("-" * (east_minutes > 0), *divmod(abs(east_minutes), 60))


class FeedSiloLoad:
    """Writes the month into `data_dir`, and goes on from where that ends."""

    def __init__(self, bus: PtyBus, data_dir: Path) -> None:
        self._bus, self._module = bus, sim.create("gm7701", "modbus-rtu", _ADDRESS)
        self._module.set_decimals(0)
        data_dir.mkdir(exist_ok=True)
        past = Replay(data_dir / "stock-1", NAME, _present_zone())
        past.steps_a_write = 20
        began_s = int(time.time()) - _DAYS * DAY_S
        for at_s, kg in FeedSilo(1, "barn", _STEP_S).readings(_DAYS * DAY_S):
            past.take(kg, _STEP_S, began_s + at_s)
        past.silo.save()
        self._kg, self._since_s = past.silo.weight, time.monotonic()
        self.move()
        with bus.lock:
            bus.modules.append(self._module)

    def move(self) -> None:
        drawn_kg = _KG_A_SECOND * (time.monotonic() - self._since_s)
        with self._bus.lock:
            self._module.set_load(max(round(self._kg - drawn_kg), 0))
