"""Puts another calibration in a platform's place: a new one, a backup, or the one before."""

from weighgate.errors import Refusal
from weighgate.features.platforms.calibration.apply import apply, check
from weighgate.features.platforms.calibration.stored import describe, read_before, save
from weighgate.scales.shifting import Shifting, with_sums_above

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Needs


def replace(gateway: "Needs", platform: "Platform", stored: "Any") -> None:
    """It ends no doubt: what is put back may be older than a change to a cell."""
    try:
        check(platform, stored)
    except ValueError as error:
        raise Refusal("bad-value", "that calibration cannot be used: %s" % error, 422)
    before = describe(platform)
    if stored == before:
        return
    void = [("tare", each, None) for each in with_sums_above(platform) if each.held_tare]
    save(platform, stored, before, void)
    with gateway.site.pump, Shifting(platform):
        apply(platform, stored)
        for scale in with_sums_above(platform):
            if scale.held_tare:
                scale.hold_tare(0)
                scale.notice = "the tare was dropped: the platform was calibrated"
        platform.weigh_afresh()


def undo(gateway: "Needs", platform: "Platform") -> None:
    before = read_before(platform)
    if before is None:
        raise Refusal("nothing-before", "it has had no other calibration")
    replace(gateway, platform, before)
