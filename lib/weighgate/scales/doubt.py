"""The one rule for a scale whose counts may no longer mean what they did.

From the moment that such a change may have reached its module, the scale and its sums serve no
weight. The doubt is stored before the change is sent, so a power cut cannot end it. Only two things
do: the procedure is verified, or a person says that they have checked the scale.

    foresee(scales, why)    before sending: from now on a restart finds them in doubt
    lift(scales)            verified, or nothing was changed: they are as before `foresee`
    begin(scales, why)      not verified: they are `fault`
    end(scales)             calibrated, or checked by a person
"""

from weighgate.drivers.state import FAULT, OFFLINE, STARTING
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load
from weighgate.scales.scale import TARE_LOST, Scale
from weighgate.state import ledger
from weighgate.state.ledger import WAY_OUT as WAY_OUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from weighgate.scales.table import ScaleSite
    from weighgate.storage import Store


class Doubts:
    """Whatever stores raises a `storage` Refusal if it cannot. With no `store`, nothing is kept."""

    def __init__(self, site: "ScaleSite", store: "Store | None") -> None:
        self._site = site
        self._store = store

    def foresee(self, scales: "Sequence[Scale]", why: str) -> str:
        """Returns the first one's reason in full."""
        reasons = {scale: _with_lost_tare(scale, why + WAY_OUT) for scale in scales}
        self._save(reasons)
        return reasons[scales[0]]

    def lift(self, scales: "Sequence[Scale]") -> None:
        self._save({scale: scale.doubt for scale in scales})

    def begin(self, scales: "Sequence[Scale]", why: str) -> None:
        for scale in scales:
            self._show(scale, _with_lost_tare(scale, why + WAY_OUT))
        self.lift(scales)

    def end(self, scales: "Sequence[Scale]") -> None:
        tares = [
            load("weighgate.state.tares").entry(each)
            for each in scales
            if TARE_LOST in (each.doubt or "")
        ]
        self._save({scale: None for scale in scales}, tares)
        for scale in scales:
            if scale.doubt:
                self._show(scale, None)

    def add(self, scale: Scale, reason: str) -> None:
        """At start-up: one more reason, in full. Only a calibration or a check ends two."""
        if reason not in (scale.doubt or ""):
            self._show(scale, reason + "; " + scale.doubt if scale.doubt else reason)

    def _show(self, scale: "Any", reason: "str | None") -> None:
        with self._site.pump:
            scale.doubt, scale.unchecked = reason, None
            if reason:
                Scale.invalidate(scale, FAULT)
            elif scale.module:
                Scale.invalidate(scale, STARTING if scale.module.online else OFFLINE)
            else:
                scale.settle()
                scale.table.settle()

    def _save(self, reasons: "dict[Scale, Any]", more: "Any" = ()) -> None:
        if self._store:
            try:
                ledger.write(
                    self._store, [("doubt", each, reasons[each]) for each in reasons] + list(more)
                )
            except BaseException:
                self._site.scales.tares_changed = True  # those that stand are stored with the tares
                raise


def _with_lost_tare(scale: Scale, reason: str) -> str:
    return TARE_LOST + "; " + reason if TARE_LOST in (scale.doubt or "") else reason


dropped_after_start(__name__)
