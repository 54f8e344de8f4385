"""One change at a time on a module, and no weight served while a count may change its meaning."""

import gc

from weighgate.compat import MICROPYTHON, const, sleep_ms, ticks_diff
from weighgate.drivers.state import OFFLINE
from weighgate.errors import Refusal
from weighgate.polling.command import poll_now

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.maintenance.link import Link
    from weighgate.needs import Maintaining

_LOOK_MS = const(10)
_SAMPLE_MS = const(1500)
_HEADROOM_BYTES = const(10_000)
_TARE_DROPPED = "the tare was dropped: the scale was set up anew"


def require_confirmation(confirmed: object, what: str) -> None:
    if confirmed is not True:
        words = '%s cannot be undone: confirm it with "confirm": true' % what
        raise Refusal("confirmation-needed", words, 428)


def _require_headroom() -> None:
    """Better not to begin a change than to run out of heap halfway through it."""
    if MICROPYTHON and gc.mem_free() < _HEADROOM_BYTES:  # type: ignore[attr-defined]
        gc.collect()
        if gc.mem_free() < _HEADROOM_BYTES:  # type: ignore[attr-defined]
            raise MemoryError


class Claim:
    """`async with` ends it, and waits for a sample that shows what was done."""

    def __init__(self, gateway: "Maintaining", link: "Link", purpose: str) -> None:
        self._key = "module " + link.module.name
        if self._key in gateway.activities:
            words = (link.module.name, gateway.activities[self._key])
            raise Refusal("busy", "%s is busy with %s" % words)
        _require_headroom()
        gateway.activities[self._key] = purpose
        self.gateway = gateway
        self.link = link
        self.notice: str | None = None
        self.calibrated = False
        self.sample = (0, OFFLINE)  # gross and state of a withheld scale
        self._withheld: list[Any] = []

    async def __aenter__(self) -> "Claim":
        return self

    async def __aexit__(self, kind: object, error: object, traceback: object) -> None:
        if error is None:
            await self.end()
        else:
            self.release()

    async def end(self) -> None:
        self.release()
        if not self.link.module.failures:
            await self.await_sample(lambda: True, _SAMPLE_MS)

    def release(self) -> None:
        with self.gateway.site.pump:
            for scale in self._withheld:
                scale.divert(None)
        del self.gateway.activities[self._key]
        if self._withheld:
            poll_now(self.link.module)

    def scale(self) -> "Any":
        """That of the link's channel, if there is one."""
        return self.link.module.channels[self.link.channel - 1]

    def withhold(self) -> None:
        """Take the scale out of service until the claim ends."""
        scale = self.scale()
        if scale is not None and scale not in self._withheld:
            self._withheld.append(scale)
            with self.gateway.site.pump:
                scale.divert(self._take_sample)

    def _take_sample(self, gross: int, state: int) -> None:
        self.sample = (gross, state)

    async def await_sample(self, wanted: "Callable[[], object]", within_ms: int) -> bool:
        """Wait for a sample, asked for after now, for which `wanted()` is true."""
        module, ticks_ms = self.link.module, self.gateway.clock.ticks_ms
        started_ms = ticks_ms()
        while ticks_diff(ticks_ms(), started_ms) < within_ms:
            self.hurry()
            await sleep_ms(_LOOK_MS)
            sampled_ms = module.sampled_ms
            if sampled_ms is not None and ticks_diff(sampled_ms, started_ms) > 0 and wanted():
                return True
        return False

    def hurry(self) -> None:
        """Somebody is watching, so a slow `poll_ms` will not do."""
        module = self.link.module
        if module.period_us > 1000 * module.driver.sample_ms and not module.failures:
            poll_now(module)

    async def rescaled(self) -> None:
        """A count may now mean something else, so a tare taken before is void."""
        scale, link = self.scale(), self.link
        if scale is None:
            return
        for each in self.gateway.site.scales:
            if each.held_tare and scale in each.channels():
                with self.gateway.site.pump:
                    each.hold_tare(0)
                self.notice = each.notice = _TARE_DROPPED
        self.gateway.attempt("tares.json", self.gateway.tares.save)
        if link.family.OWN_TARE and scale.tare:
            try:
                await link.ask(link.module.driver.tare(0), True)
                self.notice = _TARE_DROPPED
            except Refusal:
                self.notice = scale.notice = "the module's tare is from before its set-up"
