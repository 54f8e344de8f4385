"""The demo's feed silo: a simulated month, which the gateway's own ledger has booked."""

import http.client
import json
import time
from contextlib import closing, suppress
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
_LOOK_EVERY_S = _TIMEOUT_S = 2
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


class TimeTeller:
    """Stands in for a time server: the ledger has no "today" until the gateway knows the time."""

    def __init__(self, http_port: int, token: str) -> None:
        self._http_port, self._token, self._looked_s = http_port, token, 0.0

    def tell_if_unknown(self) -> None:
        if time.monotonic() - self._looked_s < _LOOK_EVERY_S:
            return
        self._looked_s = time.monotonic()
        # A gateway that is starting or busy is asked again in a moment.
        with suppress(OSError, ValueError, KeyError, http.client.HTTPException):
            if self._request("GET", "/api/status")["time"]["time"] is None:
                self._request("POST", "/api/time", json.dumps({"unix_s": int(time.time())}))

    def _request(self, method: str, path: str, body: str | None = None) -> Any:
        headers = {"Authorization": f"Bearer {self._token}", "Content-Type": "application/json"}
        connection = http.client.HTTPConnection("127.0.0.1", self._http_port, timeout=_TIMEOUT_S)
        with closing(connection):
            connection.request(method, path, body, headers)
            return json.load(connection.getresponse())
