"""The load cells of a site, on simulated modules. All weights of the model are in kg."""

from typing import Any, NamedTuple

from weighgate_tools import sim
from weighgate_tools.soak.dice import Dice

CAPACITY_KG = 50
SLACK_KG = 0.09  # of rounding; the smallest fault is a lost zero of 0.4 kg
_GAINS = (0.9, 0.95, 1.06, 1.1)


class Meaning(NamedTuple):
    """A scale reads `gain` times its load, less `zero`."""

    gain: float
    zero: float = 0.0


class Cell:
    """One under a deck reads some per cent off, so that a platform needs its calibration."""

    def __init__(self, module: Any, place: int, channel: int, gain: float, decimals: int) -> None:
        self.module = module
        self.place = place  # of its module, in the configuration
        self.channel = channel
        self.is_under_deck = gain != 1
        self.load = 0.0
        self.calibrations = 0
        self._commissioning = gain, decimals
        self.commission()

    def commission(self) -> None:
        gain, decimals = self._commissioning
        self.module.miscalibrate(channel=self.channel)
        self.module.cell(self.channel).calibrate_span(100_000, round(gain * 10 ** (decimals + 1)))
        self.module.set_decimals(decimals, self.channel)
        self.module.set_capacity(CAPACITY_KG * 10**decimals, self.channel)
        self.meanings = {Meaning(gain)}

    def put(self, load: float) -> None:
        self.load = load
        self.module.set_load(round(1000 * load), self.channel)

    def decimals(self) -> int:
        return self.module.cell(self.channel).decimals

    def reads_right(self) -> bool:
        """As somebody finds who tries a known weight at the module itself."""
        before = self.load
        self.put(20)
        reading = self.module.held(self.channel) / 10 ** self.decimals()
        self.put(before)
        return any(abs(20 * gain - zero - reading) < SLACK_KG for gain, zero in self.meanings)

    def keeps_own_tare(self) -> bool:
        return self.module.model == "tr010"

    def gives_out_calibration(self) -> bool:
        return self.module.model == "gm7701" and self.module.protocol != "gm-sp1"


def wire_up(dice: Dice, may_describe: bool) -> tuple[list[Any], list[Cell]]:
    """A rack of eight cells, an EH-TR010, and one more module under a deck or on its own."""
    variants = [each for each in sim.VARIANTS if each[0] in ("mavin", "gm7701")]
    model, protocol = dice.choice(variants + [("modbus", "modbus-rtu")] * may_describe)
    baud = 38400 if model == "modbus" else None  # the model allows a poll 30 ms
    modules = [
        sim.create("sj101t", address=1),
        sim.create("tr010", address=2, baud=38400),
        sim.create(model, protocol, sim.create(model, protocol).address + 4, baud),
    ]
    places = [(1, 1, False), (2, 1, bool(dice.below(2)))]
    places += [(0, channel, channel > 3) for channel in range(1, 9)]
    return modules, [
        Cell(modules[at], at, channel, dice.choice(_GAINS) if deck else 1, dice.between(2, 3))
        for at, channel, deck in places
    ]
