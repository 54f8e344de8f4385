"""A scale that is one channel of a module."""

from weighgate.drivers.base import family
from weighgate.drivers.state import FORM, OFFLINE, QUALITY, STARTING, VALID
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load
from weighgate.scales.scale import Scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from weighgate.polling.module import Module
    from weighgate.scales.table import ScaleTable
    from weighgate.shapes import ScaleConfig

    class Guard(Protocol):
        def passes(self, gross: int, tare: int, state: int) -> bool: ...


_CALIBRATING = "it is being calibrated"


class ChannelScale(Scale):
    module: "Module"
    guard: "Guard | None" = None
    configured_unit: "str | None" = None  # kept only where the module has a unit of its own

    @dropped_after_start
    def __init__(self, config: "ScaleConfig", table: "ScaleTable", module: "Module") -> None:
        super().__init__(config, table, module)
        own_unit = module.config.get("own_unit", family(module.config["model"]).OWN_UNIT)
        self._unit_bits = 0 if own_unit else self.state & FORM
        if own_unit:
            self.configured_unit = config.get("unit")
        # While this is set (during a calibration), samples go to it and are not served.
        self.diverted: Callable[[int, int], None] | None = None
        if config.get("confirm_jump"):
            self.guard = load("weighgate.scales.jump_guard").JumpGuard(self, config["confirm_jump"])
        module.channels[config["channel"] - 1] = self

    def channel(self) -> int:
        return self.module.channels.index(self) + 1

    def update(self, gross: int, tare: int, state: int) -> None:
        state |= self._unit_bits
        passes = self.guard is None or self.guard.passes(gross, tare, state)
        if self.diverted is not None:
            self.diverted(gross, state)
            self._withhold(STARTING, _CALIBRATING)
        elif passes:
            if state & VALID:
                self.publish(gross, tare, state)
            else:
                self._withhold(state & QUALITY, None)

    def invalidate(self, quality: int, reason: "str | None" = None) -> None:
        """As with `update`, its module settles the sums afterwards."""
        if self.diverted is not None:
            self.diverted(0, quality)
        if self.guard is not None:
            self.guard.passes(0, 0, quality)
        self._withhold(quality, reason)

    def divert(self, receiver: "Callable[[int, int], None] | None") -> None:
        """Send samples, as (gross, state), to `receiver` and serve none; None ends that."""
        self.diverted = receiver
        if receiver is not None and not self.state & OFFLINE:
            Scale.invalidate(self, STARTING, _CALIBRATING)

    def sampled_ms(self) -> "int | None":
        return self.module.sampled_ms

    def why_not(self) -> "str | None":
        if not self.state & OFFLINE:
            return super().why_not()
        module = self.module
        return "module %s: %s" % (module.name, module.last_error or "no sample yet")
