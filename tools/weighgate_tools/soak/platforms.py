"""Calibrates the soak's platforms at random: at first, and whenever a new module leaves doubt."""

from weighgate.drivers.state import FORM, VALID
from weighgate.features.platforms.calibration.apply import apply
from weighgate.features.platforms.calibration.stored import describe

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate_tools.soak.checker import Checker
    from weighgate_tools.soak.dice import Dice
    from weighgate_tools.soak.fake_site import FakeSite


class Calibrator:
    def __init__(self, fake: "FakeSite", checker: "Checker", dice: "Dice") -> None:
        self.calibrations = 0
        self._platforms: "list[Any]" = [scale for scale in fake.site.scales if scale.capacity]
        self._checker = checker
        self._dice = dice

    def go_on(self) -> None:
        for platform in self._platforms:
            if platform.doubt or not platform.calibrated:
                if all(member.state & VALID for member in platform.members):
                    self._calibrate(platform)

    def _calibrate(self, platform: "Any") -> None:
        stored, truths = describe(platform), []
        for member, cell in zip(platform.members, stored["cells"]):
            zero, gain_ppm = self._dice.between(-9000, 9000), self._dice.between(970_000, 1_030_000)
            truths.append((member.decimals(), zero, gain_ppm))
            cell["form"], cell["zero"] = member.state & FORM, zero
            cell["factor"] = str(gain_ppm * 10 ** (9 - member.decimals()))  # 10**15 make a kg
        stored["calibrated"] = True
        apply(platform, stored)
        platform.doubt = None
        platform.weigh_afresh()
        self._checker.calibrations[platform.id] = truths
        self.calibrations += 1
