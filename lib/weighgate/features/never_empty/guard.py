"""A scale that is never empty has zeroed itself if it comes back from an outage at zero."""

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.drivers.state import AT_ZERO, OFFLINE, STARTING, VALID
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.interfaces import Working
    from weighgate.scales.channel import ChannelScale
    from weighgate.scales.table import ScaleSite
    from weighgate.storage import Store

    class Needs(Working, Protocol):
        store: Store

        @property
        def site(self) -> ScaleSite: ...


_UNWATCHED_MS = const(1000)  # no module restarts between samples that are closer
_NEAR_COUNTS = const(10)
_NEAR_SHARE = const(16)  # material may have moved since the module took its zero
_LOOK_MS = const(200)
_WHY = "its module came back at zero, so it may have zeroed itself under load"


async def store_doubts(gateway: "Needs", guards: "list[Guard]") -> None:
    """The wire cannot write to the flash. A power cut before this does comes back at zero too."""
    while True:
        await sleep_ms(_LOOK_MS)
        for guard in guards:
            if guard.scale.doubt is _WHY:
                with gateway.on_demand:
                    doubts = load("weighgate.scales.doubt").Doubts(gateway.site, gateway.store)
                    guard.scale.doubt = guard.earlier or _WHY  # a lost tare stays lost
                    doubts.begin([guard.scale], _WHY)


class Guard:
    earlier: "str | None"  # the doubt that its own has replaced

    def __init__(self, scale: "ChannelScale") -> None:
        self.scale = scale
        self._next = scale.guard
        self._ticks_ms = scale.module.port.clock.ticks_ms
        self._last: int | None = None  # the gateway's own start follows a load, for all we know
        self._was_out = True
        scale.guard = self

    def passes(self, gross: int, tare: int, state: int) -> bool:
        scale, last = self.scale, self._last
        if state & VALID:
            if self._was_out or self._was_unwatched():
                near = max(_NEAR_COUNTS, (last or 0) // _NEAR_SHARE)
                if (last is None or last > _NEAR_COUNTS) and (state & AT_ZERO or gross <= near):
                    if scale.doubt is not _WHY:
                        self.earlier, scale.doubt = scale.doubt, _WHY
            self._last, self._was_out = abs(gross), False
        elif state & (OFFLINE | STARTING):
            self._was_out = True
        else:
            self._last = None  # overloaded or faulty: any load
        if scale.doubt is _WHY and scale.state & VALID:
            scale.module.doubted = True  # the weight before goes on ageing until it is withheld
        return self._next is None or self._next.passes(gross, tare, state)

    def _was_unwatched(self) -> bool:
        sampled_ms = self.scale.module.sampled_ms
        return sampled_ms is None or ticks_diff(self._ticks_ms(), sampled_ms) >= _UNWATCHED_MS
