"""One change at a time on a module, and no weight served while a count may change its meaning.

Whatever could do that is sent only after `risk`. Unless `verified` or `spare` follows, the claim
leaves the scale in doubt, however it ends.
"""

from weighgate.commissioning.parts import Part
from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.drivers.state import FAULT, FORM, OFFLINE, QUALITY, VALID
from weighgate.errors import Refusal
from weighgate.heap import require_room
from weighgate.ondemand import load, unload
from weighgate.polling.command import poll_now
from weighgate.scales.scale import Scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.commissioning.link import Link
    from weighgate.needs import Maintaining

    Risks = tuple[dict[Scale, str], int]

_LOOK_MS = const(10)
_SAMPLE_MS = const(1500)
_HEADROOM_BYTES = const(2500)  # for the largest part
_DOUBT = "weighgate.scales.doubt"
_STAMPS = "weighgate.state.stamps"
_CELL_CHANGED = "scale %d was set up anew, so this platform is in doubt"

# An activity while the last change of a module's channel is the action calibrate_zero.
ZEROED = "zeroed %s %d"
# The one doubt that a restore of a whole calibration ends.
OTHER_FORM = "its decimals or unit were changed"


def require_confirmation(confirmed: object, what: str) -> None:
    if confirmed is not True:
        words = '%s cannot be undone: confirm it with "confirm": true' % what
        raise Refusal("confirmation-needed", words, 428)


class Claim:
    """`async with` ends it, and waits for a sample that shows what was done."""

    notice: "str | None" = None
    calibrated = False  # a zero or a span may have reached the module
    changes = 0  # that may have reached it
    ends_doubt = False

    def __init__(self, gateway: "Maintaining", link: "Link", purpose: str) -> None:
        self._key = "module " + link.module.name
        if self._key in gateway.locks:
            words = (link.module.name, gateway.locks[self._key])
            raise Refusal("busy", "%s is busy with %s" % words)
        require_room(_HEADROOM_BYTES)
        gateway.locks[self._key] = purpose
        self.gateway = gateway
        self.link = link
        self.why = purpose + " was not verified"
        self.sample = (0, OFFLINE)  # gross and state of a withheld scale
        self.risks: dict[Scale, str] = {}  # each reason, should the claim end now
        self._foreseen: dict[Scale, str] = {}
        self._withheld: list[Any] = []
        self._stamps: dict[Scale, int] = {}  # as they were before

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
        del gateway.locks[self._key]
        gateway.on_demand.kept.pop(self._key, None)  # what the diagnosis has read of its settings
        if self._withheld:
            poll_now(self.link.module)
        if self._foreseen or self.ends_doubt:
            gateway.attempt("doubts", self._store_outcome)

    def _store_outcome(self) -> None:
        for scale in self.risks:
            for member in self._withheld:
                if member in scale.members:
                    load(scale.kind + ".changes").cell_changed(scale, member)
                    unload(lambda name: name.rpartition(".")[2] in ("changes", "stored"))
        with Part(_DOUBT) as doubt:
            doubts = doubt.Doubts(self.gateway.site, self.gateway.store)
            if self.ends_doubt:
                doubts.end([self.scale()])
            doubts.lift(list(self._foreseen))
        del doubt, doubts
        for scale in () if self.changes else self._stamps:
            with Part(_STAMPS) as stamps:
                stamps.renew(self.gateway.store, scale, self._stamps[scale])

    def foresee(self) -> "dict[Scale, str]":
        """Store the doubt that `risk` may leave. A platform's calibration outlasts no change."""
        scale, reasons = self.scale(), {}
        for each in (scale,) + scale.followers if scale else ():
            if each is scale or getattr(each, "kind", None):
                why = self.why if each is scale else _CELL_CHANGED % scale.id
                if not self._foreseen.get(each, "").startswith(why):
                    with Part(_DOUBT) as doubt:
                        doubts = doubt.Doubts(self.gateway.site, self.gateway.store)
                        self._foreseen[each] = doubts.foresee([each], why)
                    del doubt, doubts  # or they keep that code beside its next copy
                reasons[each] = self._foreseen[each]
        if scale and scale not in self._stamps:
            with Part(_STAMPS) as stamps:
                self._stamps[scale] = stamps.renew(self.gateway.store, scale)
        return reasons

    def risk(self) -> "Risks":
        """Returns what `spare` needs."""
        before = dict(self.risks), self.changes
        self.risks.update(self.foresee())
        self.withhold()
        self.changes += 1
        self.gateway.jobs.pop(ZEROED % (self.link.module.name, self.link.channel), None)
        return before

    def spare(self, before: "Risks") -> None:
        """What followed that `risk` is known to have changed nothing."""
        self.risks, self.changes = before

    def verified(self, wholly: bool = False) -> None:
        """`wholly` ends a doubt from before the claim too."""
        self.risks.pop(self.scale(), None)
        self.ends_doubt = wholly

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
        with Part("tares") as tares:
            await tares.drop(self)
