"""What the browser tests open: the firmware on unix MicroPython, dressed as a two-port board.

It has simulated modules on rs485_1, a radio that knows one network, and a token from its
installation. Like a board it starts again when it asks to. Its servers are on free loopback ports.
"""

import contextlib
import json
import threading
import time

from support.firmware import TOKEN, Firmware, wait_for
from weighgate.config import load
from weighgate_fw.adapters.host import RESTART_EXIT_CODE
from weighgate_tools import sim
from weighgate_tools.rig.pc_board import start_script
from weighgate_tools.sim.pty_bus import PtyBus

NETWORK, PASSWORD = "Hall <2>", "correct horse"


class PageSite(Firmware):
    """With no `config` the board is empty. `sims` are by module name; `unlisted` are extra ones.

    `decimals` are those of each configured module's first channel.
    """

    def __init__(self, folder, config=None, unlisted=(), decimals=0):
        super().__init__(folder, config or {})
        self.sims = {}
        if config is None:
            self.config_path.unlink()
        else:
            del self.config["http"]["token"]
            self.config_path.write_text(json.dumps(self.config))
            for entry in load(self.config_path.read_bytes())["modules"]:
                settings = {key: entry[key] for key in ("protocol", "address")}
                self.sims[entry["name"]] = sim.create(entry["model"], **settings)
                self.sims[entry["name"]].set_decimals(decimals)
        (folder / "data").mkdir(exist_ok=True)
        secrets = {"version": 1, "token": TOKEN, "ap_password": "on the label"}
        (folder / "data" / "secrets.json").write_text(json.dumps(secrets))
        self.bus = PtyBus([*self.sims.values(), *unlisted])
        self._stack = contextlib.ExitStack()
        self._closing = threading.Event()
        self._keeper = threading.Thread(target=self._restart_on_request, daemon=True)

    def __enter__(self):
        self._stack.enter_context(self.bus)
        spare = self._stack.enter_context(PtyBus([]))
        self.script = start_script(
            {"rs485_1": self.bus.path, "rs485_2": spare.path},
            {80: self.http_port, 502: self.modbus_port},
            (NETWORK, PASSWORD),
            self.config_path,
            self.folder / "data",
        )
        self.start()
        self._keeper.start()
        return self

    def __exit__(self, *error):
        self._closing.set()
        self._keeper.join()
        self.stop()
        self._stack.close()

    def _restart_on_request(self):
        while not self._closing.is_set():
            if self.process.poll() == RESTART_EXIT_CODE:
                self.start()
            time.sleep(0.05)

    def load(self, name, counts, channel=1, stable=True):
        with self.bus.lock:
            self.sims[name].set_load(counts, channel, stable)

    def saved_config(self):
        return json.loads(self.config_path.read_text())

    def wait_for_gross(self, scale_id, gross):
        wait_for(lambda: self.get(f"/api/scales/{scale_id}")["gross"] == gross)


class PcSite(PageSite):
    """The firmware as on a PC, with no port yet."""

    def __init__(self, folder):
        super().__init__(folder, {"modules": []})
        self.config["http"]["token"] = TOKEN
        self.config_path.write_text(json.dumps(self.config))

    def __enter__(self):
        self._stack.enter_context(self.bus)
        self.start()
        self._keeper.start()
        return self
