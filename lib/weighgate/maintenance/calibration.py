"""The guided calibration, the same for every family.

    start (settings) -> zero -> span -> verify -> finish        weightless stands in for zero, span

The scale is withheld from start to end. Once a zero or a span may have reached the module, only
`finish` puts it back in service: any other end leaves it in doubt.
"""

from weighgate.compat import const, sleep_ms, ticks_add, ticks_diff
from weighgate.drivers.rows import RESCALES
from weighgate.drivers.state import VALID
from weighgate.errors import Refusal
from weighgate.maintenance import part, shed_parts
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from weighgate.maintenance.claim import Claim

_TIMEOUT_MS = const(600_000)
_LOOK_MS = const(250)
_RETRY_MS = const(5000)

UNFINISHED = "a calibration was left unfinished"


class Calibration:
    """The activity "calibration ID" while it runs; afterwards that is (state, message)."""

    step = "zero"
    busy = False
    error: "str | None" = None
    weight: "int | None" = None
    ends_as = "timed-out"
    empty: "int | None" = 0  # what the empty scale reads, if it is known
    spanned: "bool | None" = None  # False while the module may hold a span that was not verified

    def __init__(self, claim: "Claim", undo: "dict[str, int]") -> None:
        self.claim = claim
        self.undo = undo  # the settings to put back, until the span is taken
        self._key = "calibration %d" % claim.scale().id
        self._extend(_TIMEOUT_MS)
        claim.withhold()
        claim.gateway.activities[self._key] = self
        shed_parts()
        self._pin = claim.gateway.on_demand.pin()
        claim.gateway.spawn("calibration", self._time_out)

    def _extend(self, by_ms: int) -> None:
        self.expires_ms = ticks_add(self.claim.gateway.clock.ticks_ms(), by_ms)

    async def _time_out(self) -> None:
        gateway = self.claim.gateway
        while gateway.activities.get(self._key) is self:
            self.claim.hurry()
            if ticks_diff(gateway.clock.ticks_ms(), self.expires_ms) >= 0 and not self.busy:
                try:
                    with gateway.on_demand:
                        await self.run(lambda: self.abandon(self.ends_as))
                except (Refusal, MemoryError):
                    self._extend(_RETRY_MS)
            await sleep_ms(_LOOK_MS)
        gateway.on_demand.unpin(self._pin)

    async def run(self, step: "Callable[[], Awaitable[None]]") -> None:
        if self.busy:
            raise Refusal("busy", "a step of this calibration is still running")
        self.busy, self.error = True, None
        self.claim.link.forget()
        try:
            await shallow(step())
        except Refusal as error:
            self.error = error.message
            raise
        finally:
            self.busy = False
            self.claim.link.wanted = {}
            self._extend(_TIMEOUT_MS)

    async def zero(self) -> None:
        await self._calibrate("zero", {}, None, lambda: None)
        gross, state = self.claim.sample
        self.step, self.empty = "span", gross if state & VALID else None

    async def span(self, given: "dict[str, object]") -> None:
        if self.step == "zero":
            raise Refusal("wrong-step", "first empty the scale and calibrate its zero")
        empty = None if given.pop("loaded", None) is True else self.empty
        self.weight = (await self._calibrate("span", given, empty, self.keep_settings))[0]
        self.step, self.empty, self.spanned = "verify", 0, True

    async def _calibrate(
        self, step: str, given: dict, empty: "int | None", on_taken: "Callable[[], None]"
    ) -> "list[int]":
        claim = self.claim
        action, changes = claim.link.action("calibrate_" + step), claim.changes
        raws = await part("planning").encode_arguments(claim.link, action, given)
        claim.why = UNFINISHED
        try:
            await part("points").calibrate_point(claim, action, raws, empty, on_taken)
        finally:
            if claim.changes != changes:
                self.reopen(step)
        return raws

    def reopen(self, step: str) -> None:
        """That step has been sent, so it is to do again unless it is verified."""
        self.step, self.weight = step, None
        self.claim.calibrated = True
        if step == "span":
            self.spanned, self._doubt_at_span = False, self.claim.scale().doubt

    async def weightless(self, given: "dict[str, object]") -> None:
        await part("weightless").calibrate(self, given)

    def keep_settings(self) -> None:
        if self.undo:
            self.undo = {}
            self.claim.gateway.attempt("calibration", lambda: part("undo").remember(self.claim, {}))

    def needs_span(self) -> bool:
        link = self.claim.link
        return self.spanned is False or any(link.parameter(n).traits & RESCALES for n in self.undo)

    async def finish(self) -> None:
        claim = self.claim
        if self.step != "verify":
            empty = self.empty if self.step == "span" and claim.link.zeroes_at_once else None
            if empty is None or self.needs_span() or abs(empty) > 2 * await claim.link.division():
                raise Refusal("wrong-step", "the %s is not calibrated yet" % self.step)
        if self.spanned and claim.scale().doubt is self._doubt_at_span:
            claim.doubts().end([claim.scale()])  # one from before, but none that has come since
        claim.verified()
        await self.end("done", claim.notice or "the scale is back in service")

    async def abandon(self, state: str) -> None:
        await part("undo").put_back(self)
        await self.end(state, "the module's calibration is as it was")

    async def end(self, state: str, message: str) -> None:
        claim, scale = self.claim, self.claim.scale()
        self.keep_settings()
        claim.gateway.activities[self._key] = state, claim.risks.get(scale, scale.doubt) or message
        await claim.end()
