"""A small site on a gateway that is seen only from outside. Loads are in kg."""

import json
import struct

from weighgate_tools import sim
from weighgate_tools.soak.sites.board import FIELD_PORT, PLC_PORT, Board
from weighgate_tools.soak.sites.tool import weighgate

CONFIRMED = {"confirm": True}
MODBUS = {"coils": "rising-edge", "rtu": {"port": PLC_PORT}, "tcp": {"allow_writes": True}}


def channel(number, **more):
    entry = {"id": number, "name": f"Cell {number}", "module": "rack", "channel": number}
    return {**entry, "unit": "kg", **more}


def platform(number, members, **more):
    entry = {"id": number, "name": f"Deck {number}", "sum": members, "unit": "kg"}
    return {**entry, "capacity": 600, "interval": 0.2, **more}


class Bench:
    """One module, "rack", whose cells count 10 g. `reads` gives the per cent that some read."""

    def __init__(self, folder, scales, model="sj101t", protocol=None, reads=(), **sections):
        self.folder = folder
        self.module = sim.create(model, protocol)
        for number in range(1, len(self.module.cells) + 1):
            self.module.miscalibrate(span_percent=dict(reads).get(number, 100), channel=number)
            self.module.set_decimals(2, number)
            self.module.set_capacity(90_000, number)
        entry = {"name": "rack", "model": model, "protocol": self.module.protocol}
        modules = [{**entry, "port": FIELD_PORT, "poll_ms": 200}]
        config = {"version": 1, "http": {}, "modbus": MODBUS, "modules": modules, "scales": scales}
        self.board = Board(folder / "board", config | sections, [self.module])
        self.wait()

    def wait(self, seconds=2):
        while not self.board.run(1000 * seconds):
            pass

    def put(self, loads):
        for number, kg in loads.items():
            self.module.set_load(round(100 * kg), number)
        self.wait()

    def do(self, method, path, body=None):
        status, answer = self.board.request(method, path, body)
        assert 200 <= status < 300, answer
        return answer

    def tries(self, method, path, body=None):
        return 200 <= self.board.request(method, path, body)[0] < 300

    def reading(self, scale_id, name="gross"):
        """None unless it is valid."""
        return self.board.get(f"scales/{scale_id}")[name]

    def setpoint(self):
        return self.board.get("setpoints/1")

    def calibrate_platform(self, scale_id, cells):
        """Each cell's scale has the id of its channel."""
        path = f"scales/{scale_id}/calibration"
        self.put(dict.fromkeys(cells, 0))
        self.do("POST", path, {})
        self.do("POST", path + "/zero", {})
        for loaded in cells:
            self.put({cell: 200 * (cell == loaded) for cell in cells})
            self.do("POST", path + "/corner", {"member": loaded, "weight": 200})
        self.do("POST", path + "/finish", CONFIRMED)

    def step(self, scale_id, name, kg, body=None):
        """Of a module's calibration. Whether it was taken."""
        self.put({scale_id: kg})
        return self.tries("POST", f"scales/{scale_id}/calibration/{name}".rstrip("/"), body)

    def edited(self, change):
        """`change` gets the configuration, and its scales by their present ids."""
        config = self.board.get("config")
        change(config, {entry["id"]: entry for entry in config["scales"]})
        return config

    def save(self, change):
        self.do("PUT", "config", self.edited(change))
        self.wait(5)

    def cut_power(self, while_off=bool):
        self.board.power_cycle(while_off)
        self.wait()

    def back_up(self):
        assert weighgate(self.board, "backup", str(self.folder / "backup.json"))
        return json.loads((self.folder / "backup.json").read_text())

    def restore(self, *flags, **options):
        path = str(self.folder / "backup.json")
        assert weighgate(self.board, "restore", path, "--yes", *flags, **options)
        self.wait()

    def take_empty_board(self):
        self.cut_power(lambda: self.board.erase({"version": 1, "http": {}}))

    def write_block(self, ask, words):
        """A master's cycle, through `board.over_serial` or `board.over_tcp`. Returns 706."""
        ask(struct.pack(">BHHB5H", 16, 700, 5, 10, *words))
        self.wait()
        return struct.unpack(">H", ask(struct.pack(">BHH", 3, 706, 1))[2:])[0]

    def write_coil(self, ask, coil, value):
        ask(struct.pack(">BHHBB", 15, coil, 1, 1, value))
        self.wait()

    def is_valid_for_plc(self, scale_id):
        return bool(self.board.over_tcp(struct.pack(">BHH", 3, 98 + 4 * scale_id, 1))[3] & 1)
