"""The settings from before a calibration.

New decimals without a new span would shift every weight by a power of ten. So until the span is
taken the old settings are kept, in the ledger too, and an abandoned calibration puts them back.
"""

from weighgate.commissioning.basics import open_link
from weighgate.commissioning.claim import Claim
from weighgate.commissioning.parts import Part
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.calibration.guide import Calibration
    from weighgate.needs import Maintaining

# The one doubt that putting the settings back ends.
ONLY_SETTINGS = "a calibration was cut off before its zero"


def resume(gateway: "Maintaining") -> None:
    """At start-up, before the first sample: take up what a power cut interrupted."""

    def take_up(scale: "Any", undo: "dict[str, int]") -> None:
        if not scale.module.config.get("stream"):
            claim = Claim(gateway, open_link(scale.module, scale.channel(), True), "a calibration")
            load("weighgate.commissioning.calibration.guide").Calibration(claim, undo)

    with Part("weighgate.state.restoring") as restoring:
        restoring.take(gateway.site, gateway.store, "undo", take_up, ONLY_SETTINGS)


def remember(claim: Claim, undo: "dict[str, int]") -> None:
    with Part("weighgate.state.ledger") as ledger:
        ledger.write(claim.gateway.store, [("undo", claim.scale(), undo or None)])


def forget(calibration: "Calibration") -> None:
    """The settings that the module has now are to stay."""
    if calibration.undo:
        calibration.undo = {}
        calibration.claim.gateway.attempt("calibration", lambda: remember(calibration.claim, {}))
