"""One change at a time on a module, and no weight served while a count may change its meaning.

Whatever could do that is sent only after `risk`. Unless `verified` or `spare` follows, the claim
leaves the scale in doubt, however it ends.
"""

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.drivers.state import FAULT, FORM, OFFLINE, QUALITY, VALID
from weighgate.errors import Refusal
from weighgate.heap import require_room
from weighgate.maintenance import shed_parts
from weighgate.ondemand import load
from weighgate.polling.command import poll_now
from weighgate.scales.scale import Scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.maintenance.link import Link
    from weighgate.needs import Maintaining
    from weighgate.scales.doubt import Doubts

    Risks = tuple[dict[Scale, str], int]

_LOOK_MS = const(10)
_SAMPLE_MS = const(1500)
_HEADROOM_BYTES = const(5000)  # for the parts of one step
_TARE_DROPPED = "the tare was dropped: the scale was set up anew"


def require_confirmation(confirmed: object, what: str) -> None:
    if confirmed is not True:
        words = '%s cannot be undone: confirm it with "confirm": true' % what
        raise Refusal("confirmation-needed", words, 428)


class Claim:
    """`async with` ends it, and waits for a sample that shows what was done."""

    def __init__(self, gateway: "Maintaining", link: "Link", purpose: str) -> None:
        self._key = "module " + link.module.name
        if self._key in gateway.activities:
            words = (link.module.name, gateway.activities[self._key])
            raise Refusal("busy", "%s is busy with %s" % words)
        require_room(_HEADROOM_BYTES)
        gateway.activities[self._key] = purpose
        self.gateway = gateway
        self.link = link
        self.notice: str | None = None
        self.why = purpose + " was not verified"
        self.sample = (0, OFFLINE)  # gross and state of a withheld scale
        self.risks: dict[Scale, str] = {}  # each reason, should the claim end now
        self.calibrated = False  # a zero or a span may have reached the module
        self.changes = 0  # that may have reached the module
        self._foreseen: dict[Scale, str] = {}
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
        """It needs no memory to leave a scale in doubt, since that is stored already."""
        gateway = self.gateway
        with gateway.site.pump:
            for scale in self.risks:
                scale.doubt = self.risks[scale]
                Scale.invalidate(scale, FAULT)
                self.notice = scale.doubt if scale.module else self.notice
            for scale in self._withheld:
                scale.divert(None)
        del gateway.activities[self._key]
        gateway.on_demand.kept.pop(self._key, None)  # what the diagnosis has read of its settings
        if self._withheld:
            poll_now(self.link.module)
        if self._foreseen:
            gateway.attempt("doubts.json", self._store_outcome)

    def _store_outcome(self) -> None:
        for scale in self.risks:
            for member in self._withheld:
                if member in scale.members:
                    load("weighgate.platforms.changes").cell_changed(scale, member)
        self.doubts().lift(list(self._foreseen))

    def doubts(self) -> "Doubts":
        shed_parts()
        return load("weighgate.scales.doubt").Doubts(self.gateway.site, self.gateway.store)

    def risk(self) -> "Risks":
        """Returns what `spare` needs. A platform's own calibration outlasts no such change."""
        before, scale = (dict(self.risks), self.changes), self.scale()
        for each in (scale,) + scale.sums if scale else ():
            if each is scale or getattr(each, "capacity", None):
                why = self.why if each is scale else "scale %d was set up anew" % scale.id
                if not self._foreseen.get(each, "").startswith(why):
                    self._foreseen[each] = self.doubts().foresee([each], why)
                self.risks[each] = self._foreseen[each]
        self.withhold()
        self.changes += 1
        self.gateway.activities.pop(self.zeroed_key(), None)
        return before

    def zeroed_key(self) -> str:
        """An activity while the last change of this channel is a zero calibration, as an action."""
        return "zeroed %s %d" % (self._key, self.link.channel)

    def spare(self, before: "Risks") -> None:
        """What followed that `risk` is known to have changed nothing."""
        self.risks, self.changes = before

    def verified(self) -> None:
        self.risks.pop(self.scale(), None)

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

    def reads_as(self, earlier: "tuple[int, int]", tolerance: int) -> bool:
        gross, state = self.sample
        alike = not (state ^ earlier[1]) & (QUALITY | FORM)
        return alike and not (state & VALID and abs(gross - earlier[0]) > tolerance)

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
        # Whatever the ration: no power cut may bring a void tare back.
        self.gateway.attempt("tares.json", self.gateway.tares.save_before_restart)
        if link.family.OWN_TARE:  # always: a scale that has had no weight has shown no tare
            try:
                await link.ask(link.module.driver.tare(0), True)
            except Refusal:
                raise Refusal("unknown-outcome", "the module's tare could not be cleared", 504)
            self.notice = _TARE_DROPPED if scale.tare else self.notice
