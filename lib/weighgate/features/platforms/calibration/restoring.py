"""Gives the platforms what they have stored."""

from weighgate.features.platforms.calibration.apply import apply, check
from weighgate.features.platforms.calibration.stored import KIND, carry_over
from weighgate.state.restoring import take

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.platforms.scale import Platform
    from weighgate.scales.table import ScaleSite
    from weighgate.storage import Store

UNUSABLE = "its stored calibration is for other cells, or is damaged: calibrate it"


def restore_all(site: "ScaleSite", store: "Store") -> None:
    if not store.problem:  # else they are in doubt
        take(site, store, KIND, _apply, UNUSABLE, carry_over)


def _apply(platform: "Platform", saved: "Any") -> None:
    check(platform, saved[0])
    apply(platform, saved[0])
