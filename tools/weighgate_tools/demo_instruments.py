"""The demo's other makes: a transmitter that a map describes, a weighbridge, and a string."""

import time
from contextlib import ExitStack
from typing import Any

from weighgate_tools import sim
from weighgate_tools.launcher import free_port
from weighgate_tools.sim.pty_bus import PtyBus

_TANK, _BRIDGE = 31, 32  # their scales
_TRUCKS_KG = (0, 14_260, 0, 38_940)
_TRUCK_S = 8


class Instruments(ExitStack):
    """Each has a wire of its own."""

    def __enter__(self) -> "Instruments":
        self._tank = self.enter_context(PtyBus([sim.create("modbus")]))
        self._bridge = self.enter_context(PtyBus([sim.create("indicator", "yaohua-a9")]))
        self._tank.modules[0].set_decimals(1)
        return self

    def join(self, config: dict[str, Any]) -> str:
        """Adds them to `config`, and says what to see."""
        config["modules"] += [
            {"name": "tank", "model": "modbus", "map": "laumas", "port": self._tank.path},
            {"name": "bridge", "model": "indicator", "protocol": "yaohua-a9"}
            | {"port": self._bridge.path},
        ]
        config["scales"] += [
            {"id": _TANK, "name": "Tank", "module": "tank", "unit": "kg"},
            {"id": _BRIDGE, "name": "Weighbridge", "module": "bridge", "unit": "kg"},
        ]
        port = free_port(4001)
        config["strings"] = [{"scale": _BRIDGE, "protocol": "ad", "tcp": {"port": port}}]
        return f"String      the Weighbridge as the A&D line: nc 127.0.0.1 {port}"

    def move_loads(self) -> None:
        turn = int(time.monotonic() // _TRUCK_S)
        with self._bridge.lock:
            self._bridge.modules[0].set_load(_TRUCKS_KG[turn % len(_TRUCKS_KG)])
        with self._tank.lock:
            self._tank.modules[0].set_load(8000 - 125 * (turn % 40))
