"""The guided calibration, the same for every family.

    start (settings) -> zero -> span -> verify -> finish        weightless stands in for zero, span

The scale is withheld from start to end. Once a zero or a span may have reached the module, only
`finish` puts it back in service: any other end leaves it in doubt.
"""

from weighgate.commissioning.parts import Part
from weighgate.compat import const, sleep_ms, ticks_add, ticks_diff
from weighgate.errors import Refusal
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from weighgate.commissioning.claim import Claim

_TIMEOUT_MS = const(600_000)
_LOOK_MS = const(250)
_RETRY_MS = const(5000)

UNFINISHED = "a calibration was left unfinished"


class Calibration:
    """The activity `key` while it runs; afterwards that is (state, message)."""

    step = "zero"
    busy = False
    error: "str | None" = None
    weight: "int | None" = None
    ends_as = "timed-out"
    empty: "int | None" = 0  # what the empty scale reads, if it is known
    spanned: "bool | None" = None  # False while the module may hold a span that was not verified
    doubt_at_span: "str | None"

    def __init__(self, claim: "Claim", undo: "dict[str, int]") -> None:
        self.claim = claim
        self.undo = undo  # the settings to put back, until the span is taken
        self.key = "calibration %d" % claim.scale().id
        self._extend(_TIMEOUT_MS)
        claim.withhold()
        claim.gateway.jobs[self.key] = self
        claim.gateway.spawn("calibration", self._time_out, claim.gateway.on_demand.pin())

    def _extend(self, by_ms: int) -> None:
        self.expires_ms = ticks_add(self.claim.gateway.clock.ticks_ms(), by_ms)

    async def _time_out(self, pin: "tuple[str, ...]") -> None:
        gateway = self.claim.gateway
        while gateway.jobs.get(self.key) is self:
            self.claim.hurry()
            if ticks_diff(gateway.clock.ticks_ms(), self.expires_ms) >= 0 and not self.busy:
                try:
                    with gateway.on_demand:
                        await self.run(lambda: self.abandon(self.ends_as))
                except (Refusal, MemoryError):
                    self._extend(_RETRY_MS)
            await sleep_ms(_LOOK_MS)
        gateway.on_demand.unpin(pin)

    def take(self, step: str, given: "dict[str, object]") -> "Awaitable[None]":
        """A step by its name; any other name cancels."""
        if step in ("zero", "finish"):
            return self.run(self.zero if step == "zero" else self.finish)
        if step in ("span", "weightless"):
            return self.run(lambda: (self.span if step == "span" else self.weightless)(given))
        return self.run(lambda: self.abandon("cancelled"))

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
        await self._calibrate("zero", {})

    async def span(self, given: "dict[str, object]") -> None:
        await self._calibrate("span", given)

    async def _calibrate(self, step: str, given: "dict[str, object]") -> None:
        claim = self.claim
        if step == "span" and self.step == "zero":
            raise Refusal("wrong-step", "first empty the scale and calibrate its zero")
        action, loaded = claim.link.action("calibrate_" + step), given.pop("loaded", None)
        with Part("parameters.arguments") as arguments:
            raws = await arguments.encode_arguments(claim.link, action, given)
        claim.why = UNFINISHED
        claim.foresee()  # now, while the heap has room
        with Part("calibration.points") as points:
            await points.take_step(self, action, raws, loaded is True)

    async def weightless(self, given: "dict[str, object]") -> None:
        with Part("calibration.weightless") as weightless:
            await weightless.calibrate(self, given)

    async def finish(self) -> None:
        with Part("calibration.ending") as ending:
            await ending.finish(self)
        await self.claim.end()

    async def abandon(self, state: str) -> None:
        with Part("parameters.applying") as applying:
            restored = await applying.put_back(self.claim, self.undo)
        with Part("calibration.ending") as ending:
            ending.abandon(self, state, restored)
        await self.claim.end()
