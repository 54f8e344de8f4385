"""The demo's bagger: a simulated hopper whose gates follow the filler's bits, as a PLC would."""

import socket
import struct
import threading
import time
from contextlib import suppress

from weighgate_tools.hopper import STEP_S, Hopper
from weighgate_tools.sim.module import Module
from weighgate_tools.sim.pty_bus import PtyBus

MODULE = "bagger"
SCALE = 17
DECIMALS = 2
FILLER = {
    "id": 1,
    "name": "Bagger",
    "scale": SCALE,
    "target": 25,
    "fine_from": 20,
    "in_flight": 0.15,
    "blank_ms": 900,
    "discharge": True,
    "recipes": [{"name": "Small bag", "target": 10, "fine_from": 5}],
}
INVITATION = "Bagger      press Start under Filling, on the page"

_READ_BITS = struct.pack(">3HBBHH", 0, 0, 6, 1, 2, 3104, 3)
_RETRY_S = 0.5


class Bagger(threading.Thread):
    def __init__(self, bus: PtyBus, module: Module, modbus_port: int) -> None:
        super().__init__(daemon=True)
        self._bus, self._module, self._modbus_port = bus, module, modbus_port
        self._hopper = Hopper(now_s=time.monotonic())

    def run(self) -> None:
        while True:
            address = "127.0.0.1", self._modbus_port
            with suppress(OSError), socket.create_connection(address, _RETRY_S) as gateway:
                while True:
                    gateway.sendall(_READ_BITS)
                    reply = gateway.recv(16)
                    if reply[7:9] != b"\x02\x01":
                        break
                    self._feed(reply[9])
                    time.sleep(2 * STEP_S)
            self._feed(0)  # the gateway is starting, or has no filler any longer
            time.sleep(_RETRY_S)

    def _feed(self, bits: int) -> None:
        hopper = self._hopper
        hopper.coarse, hopper.fine, hopper.discharge = (bool(bits >> at & 1) for at in range(3))
        hopper.run_to(time.monotonic())
        with self._bus.lock:
            self._module.set_load(round(hopper.shown_kg * 10**DECIMALS), stable=hopper.stable)
