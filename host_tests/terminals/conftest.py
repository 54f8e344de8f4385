"""The firmware on a fake clock, as a board of ours with fakes for its pins and its expander."""

import sys
from contextlib import ExitStack
from importlib import import_module
from types import SimpleNamespace

import pytest

from support import world
from support.fake_expanders import Aw9523, Gpio, Tca9554
from support.variants import one_scale
from weighgate_tools import profiles

ON_A_BOARD = ("adapters.i2c", "terminals.expander", "terminals.pins", "terminals.safe")

# How each board is wired, from its sources and not from our profile: the chip and pins of the
# relays, those of the inputs, and an input's level while it is pressed.
WIRING = {
    "waveshare-s3-eth-8di-8ro": (Tca9554, range(8), Gpio, range(4, 12), 0),
    "m5-stamplc": (Aw9523, range(4), Aw9523, (4, 5, 6, 7, 12, 13, 14, 15), 1),
    "kincony-kc868-a2": (Gpio, (15, 2), Gpio, (36, 39), 0),
    "esp32-wrover": (Gpio, (25, 26, 27, 32), Gpio, (18, 19, 23, 33), 0),
    "pico-max485-relays": (Gpio, range(8, 12), Gpio, range(12, 16), 0),
}


class Board(world.World):
    """A restart leaves the expander as it is. Relays and inputs are numbered from 1."""

    def __init__(self, folder, name, config, monkeypatch):
        profile = profiles.load(name)
        self.profile = {key: profile[key] for key in profile.keys() - {"ethernet", "battery_clock"}}
        self.monkeypatch, self.install = monkeypatch, {"on_trial": False}
        relay_kind, self.relay_pins, input_kind, self.input_pins, self._pressed = WIRING[name]
        chips = {kind: kind() for kind in (Gpio, relay_kind)}
        self.gpio, self.chip, self._input_chip = chips[Gpio], chips[relay_kind], chips[input_kind]
        if name == "m5-stamplc":
            self.chip.is_powered = lambda: 3 in self.gpio.high_pins()
        self._input_chip.driven.update(dict.fromkeys(self.input_pins, 1 - self._pressed))
        super().__init__(folder, {**one_scale("gm7701"), **config})
        self.sim = self.sims["m"]

    def _boot(self):
        class Platform(world.FakePlatform):
            board, install, to_close = self.profile, self.install, []

        self.gpio.reset()
        machine = SimpleNamespace(Pin=self.gpio.Pin, I2C=lambda *_, **pins: self.chip)
        self.monkeypatch.setitem(sys.modules, "machine", machine)
        forget_board_code()
        import_module("weighgate_fw.terminals.safe").disarm(self.profile)
        self.on_before_the_site = self.relays_on()
        with self.monkeypatch.context() as patch:
            patch.setattr(world, "FakePlatform", Platform)
            super()._boot()

    def relays_on(self):
        return self._numbers(self.chip.high_pins())

    def relays_ever_on(self):
        return self._numbers(self.chip.ever_high)

    def _numbers(self, pins):
        return [number for number, pin in enumerate(self.relay_pins, 1) if pin in pins]

    def hold(self, number, pressed, ms):
        level = self._pressed if pressed else 1 - self._pressed
        self._input_chip.driven[self.input_pins[number - 1]] = level
        self.run(ms)

    def weigh(self, counts):
        self.sim.set_load(counts)
        self.run_until(lambda: self.site.scales.find(1).gross == counts)

    def errors(self):
        return [(each["source"], each["message"]) for each in self.get("/api/status")["errors"]]


def forget_board_code():
    for name in ON_A_BOARD:
        sys.modules.pop(f"weighgate_fw.{name}", None)


@pytest.fixture(params=WIRING)
def each_board(request):
    return request.param


@pytest.fixture
def boot(tmp_path, monkeypatch):
    with ExitStack() as stack:
        yield lambda name, **config: stack.enter_context(Board(tmp_path, name, config, monkeypatch))
    forget_board_code()
