"""The whole firmware on a fake clock, as a board of ours with fakes for its chips."""

import sys
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from support import world
from support.fake_clock_chips import Pcf85063, Rx8130
from support.fake_lan import Cable
from support.fake_wlan import Air
from weighgate_fw.start import sequence
from weighgate_tools import profiles

# These hold on to a test's `machine` or `network`.
ON_A_BOARD = ("net.wifi", "net.ethernet", "adapters.esp32_ethernet", "adapters.rp2_ethernet")
ON_A_BOARD += ("net.wifi_radio", "adapters.i2c", "battery_clock")


class Pin(int):
    OUT = 3


class Board(world.World):
    """`cable`, `air` and `clock_chip` are its surroundings, and `button` is held or not."""

    def __init__(self, folder, name, config, prepare, monkeypatch):
        self.profile, self.prepare, self.monkeypatch = profiles.load(name), prepare, monkeypatch
        self.button = False
        self.clock_chip = {"rx8130": Rx8130}.get(self.profile.get("battery_clock"), Pcf85063)()
        (folder / "data").mkdir()
        (folder / "data/secrets.json").write_text('{"ap_password": "ours-only", "token": "t"}')
        super().__init__(folder, {"http": False, **config})

    def _boot(self):
        board = self

        class Platform(world.FakePlatform):
            name, board = self.profile["chip"], self.profile

            def button_held(self):
                return board.button

        self._fit_chips()
        self.prepare(self)
        with self.monkeypatch.context() as patch:
            patch.setattr(world, "FakePlatform", Platform)
            super()._boot()
        self.servers = self.wait(sequence.go_online(self.gateway, console=False))

    def _fit_chips(self):
        clock = self.clock

        class TimedAir(Air):
            now_s = property(lambda _: clock.now_us / 1e6, lambda _, value: None)

        self.air = TimedAir(self.profile["chip"])
        self.air.networks["plant"] = "plant password"
        self.cable = Cable(lambda: clock.now_us / 1e6, self._delay)
        self.cable.radio_is_on = self.radio_is_on
        network = self.air.module()
        (self.cable.fit_pico if self.profile["chip"] == "rp2" else self.cable.fit_esp32)(network)
        machine = SimpleNamespace(
            Pin=Pin, SPI=lambda id, baud=None, **pins: {"id": id, **pins}, I2C=self._open_bus
        )
        self.monkeypatch.setitem(sys.modules, "network", network)
        self.monkeypatch.setitem(sys.modules, "machine", machine)
        forget_board_code()

    def _open_bus(self, id, sda, scl, freq):
        assert {"id": id, "sda": sda, "scl": scl} == self.profile["i2c"]
        return self.clock_chip

    def _delay(self, seconds):
        self.platform.pass_time(self.clock.now_us + int(seconds * 1e6))

    def status_after(self, seconds):
        self.run(1000 * seconds)
        return self.get("/api/status")

    def post(self, path, body=None):
        return self.request("POST", path, body, "t")

    def radio_is_on(self):
        return self.air.station.is_active or self.air.access_point.is_active


def forget_board_code():
    for name in ON_A_BOARD:
        sys.modules.pop(f"weighgate_fw.{name}", None)


@pytest.fixture
def boot(tmp_path, monkeypatch):
    """`boot(profile, config)`; `prepare(board)` can change its surroundings before each start."""
    with ExitStack() as stack:
        yield lambda name, config, prepare=lambda board: None: stack.enter_context(
            Board(tmp_path, name, config, prepare, monkeypatch)
        )
    forget_board_code()
