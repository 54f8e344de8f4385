"""The real `weighgate` command against the firmware on unix MicroPython."""

import io
import json

import pytest

from support.firmware import TOKEN, Firmware, wait_for
from weighgate_tools import cli, sim
from weighgate_tools.sim.pty_bus import PtyBus

MODULES = {
    "rack": ("sj101t", "modbus-rtu", 1),
    "料仓 1/a": ("mavin", "mavin-ascii", 0x11),
    "packer": ("mavin", "modbus-rtu", 0x92),
    "hopper": ("gm7701", "gm-sp1", 2),
    "belt": ("gm7701", "modbus-ascii", 3),
    "platform": ("tr010", "modbus-rtu", 5),
}
BENCH = "料仓 1/a"


class Plant:
    def __init__(self, firmware, bus, sims):
        self.firmware, self.bus, self.sims = firmware, bus, sims

    def load(self, name, counts):
        with self.bus.lock:
            self.sims[name].set_load(counts)

    def power_cycle(self, name):
        with self.bus.lock:
            self.sims[name].power_off()
            self.sims[name].power_on(self.bus.now_us())

    def scale(self, name):
        return self.firmware.get(f"/api/scales/{list(self.sims).index(name) + 1}")

    def stored(self, name):
        modules = json.loads(self.firmware.config_path.read_text(encoding="utf-8"))["modules"]
        return next(each for each in modules if each["name"] == name)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    sims = {name: sim.create(*settings) for name, settings in MODULES.items()}
    shared = list(sims.values())
    sims["flow"] = sim.create("mavin")
    sims["flow"].set_load(77)
    with PtyBus(shared) as bus, PtyBus([sims["flow"]]) as own_bus:
        modules = [
            {"name": name, "model": model, "protocol": protocol, "address": address}
            | {"port": bus.path, "poll_ms": 100, "offline_ms": 2000}
            for name, (model, protocol, address) in MODULES.items()
        ]
        modules.append({"name": "flow", "model": "mavin", "port": own_bus.path, "stream": True})
        scales = [{"id": n, "name": name, "module": name} for n, name in enumerate(sims, 1)]
        folder = tmp_path_factory.mktemp("plant")
        with Firmware(folder, {"modules": modules, "scales": scales}) as firmware:
            firmware.wait_until_valid()
            yield Plant(firmware, bus, sims)
            assert firmware.get("/api/status")["errors"] == []


@pytest.fixture
def weighgate(plant, capsys, monkeypatch):
    monkeypatch.setenv("WEIGHGATE_URL", plant.firmware.url)
    monkeypatch.setenv("WEIGHGATE_TOKEN", TOKEN)

    def run(*words, status=0):
        got = cli.main([str(word) for word in words])
        out, err = capsys.readouterr()
        assert got == status, out + err
        return " ".join((out + err).split())

    return run


@pytest.mark.slow
def test_parameters_and_actions(plant, weighgate):
    assert plant.scale("flow")["net"] == 77
    assert "temperature" in weighgate("module", "get", "platform")
    assert "origin_gravity 9.7887 m/s2 (9.7500 to 9.8500)" in weighgate("module", "get", BENCH)
    assert "signal 1.2610 mV" in weighgate("module", "get", "hopper", "signal")
    assert weighgate("module", "set", "rack", "--channel", 3, "filter=weak") == "filter = weak"
    assert "use one of 5, 10" in weighgate("module", "set", "packer", "sample-rate=7", status=1)
    assert "capacity = 600" in weighgate("module", "set", "hopper", "capacity=600", "division=2")
    assert "set_count_sample pieces=<1 to" in weighgate("module", "actions", "packer")
    assert "holding = true" in weighgate("module", "do", "platform", "switch_hold", "to=on")
    assert "--yes" in weighgate("module", "do", "hopper", "factory_reset", status=1)


def test_backup_and_restore(plant, weighgate, tmp_path):
    file = tmp_path / "platform.json"
    weighgate("module", "set", "platform", "calibration_factor=1.000001", "zero_range=9", "--yes")
    weighgate("module", "backup", "platform", file)
    assert "exists" in weighgate("module", "backup", "platform", file, status=1)
    weighgate("module", "do", "platform", "reset_range", "--yes")
    said = weighgate("module", "restore", "platform", file, "--with-calibration", "--yes")
    assert said == "Changed: zero_range, calibration_factor."
    assert "1.000001" in weighgate("module", "get", "platform", "calibration_factor")
    # The reset has left it in doubt, and the other tests share it.
    assert plant.firmware.request("POST", "/api/scales/6/check", {"confirm": True})[0] == 200


@pytest.mark.slow
def test_line_settings(plant, weighgate):
    assert "address 32" in weighgate("module", "line", BENCH, "--address", "0x20")
    assert (plant.stored(BENCH)["address"], plant.sims[BENCH].address) == (32, 32)
    assert "Pending: address 6" in weighgate("module", "line", "platform", "--address", 6)
    assert plant.firmware.request("POST", "/api/modules/hopper/line", {"address": 4})[0] == 202
    plant.power_cycle("hopper")
    wait_for(lambda: "Note: switch the module off" in weighgate("module", "line", "hopper"))
    for name in ("platform", "hopper"):
        plant.power_cycle(name)
    wait_for(lambda: [plant.stored(name)["address"] for name in ("platform", "hopper")] == [6, 4])
    plant.firmware.wait_until_valid()


@pytest.mark.slow
def test_the_calibration_dialogue(plant, weighgate, monkeypatch):
    loads = [0, 0, 4000, 1000, 1000]  # as each question is answered; the first span finds no load

    class Technician(io.StringIO):
        def readline(self):
            assert plant.scale("belt")["quality"] != "ok"
            plant.load("belt", loads.pop(0))
            return "again\n" if len(loads) == 1 else "\n"

    monkeypatch.setattr("sys.stdin", Technician())
    said = weighgate("calibrate", 5, "weight=20", "decimals=2", "--yes")
    assert "It reads 20.00." in said and "no load detected" in said and "Done" in said
    wait_for(lambda: str(plant.scale("belt")["net"]) == "5.00")

    monkeypatch.setattr("sys.stdin", io.StringIO())
    assert "Cancelled" in weighgate("calibrate", 5, "decimals=0", "--yes", status=1)
    wait_for(lambda: str(plant.scale("belt")["net"]) == "5.00")
    weightless = ("zero_signal=1.261", "span_signal=1", "span_weight=3")
    assert "It reads 3.00." in weighgate("calibrate", 5, *weightless, "--yes")


@pytest.mark.slow
def test_calibration_step_by_step_on_an_sj101t(plant, weighgate):
    assert "empty the scale" in weighgate("calibrate", 1, "--step", "start", "--yes")
    weighgate("calibrate", 1, "--step", "zero")
    plant.load("rack", 900)
    assert "It reads 450." in weighgate("calibrate", 1, "weight=450", "--step", "span")
    assert "Done" in weighgate("calibrate", 1, "--step", "finish")
