"""The guided calibration, the same for every family.

    start (settings) -> zero -> span -> verify -> finish        weightless stands in for zero, span

The scale is withheld from start to end. New decimals without a new span would shift every weight
by a power of ten, so until the span is taken the old settings are kept, in a file too, and an
abandoned calibration puts them back.
"""

from weighgate.compat import const, sleep_ms, ticks_add, ticks_diff
from weighgate.drivers.rows import RESCALES, WEIGHTLESS
from weighgate.errors import Refusal
from weighgate.maintenance.actions import encode_arguments, perform
from weighgate.maintenance.claim import Claim, require_confirmation
from weighgate.maintenance.link import open_link
from weighgate.maintenance.points import calibrate_point
from weighgate.maintenance.values import bad_value
from weighgate.maintenance.writing import apply, plan
from weighgate.polling.command import NoReply, NotSent
from weighgate.shallow import shallow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Awaitable, Callable

    from weighgate.maintenance.link import Link
    from weighgate.needs import Maintaining
    from weighgate.scales.scale import Scale

_FILE = "calibrations.json"
_VERSION = const(1)
_TIMEOUT_MS = const(600_000)
_LOOK_MS = const(250)
_RETRY_MS = const(5000)
_SAMPLE_MS = const(1500)
_ABANDONED = "a calibration was left unfinished: check the scale with a known weight"


async def start(
    gateway: "Maintaining",
    scale: "Scale",
    link: "Link",
    settings: "dict[str, object]",
    confirmed: object,
) -> None:
    require_confirmation(confirmed, "a calibration")
    claim = Claim(gateway, link, "the calibration of scale %d" % scale.id)
    try:
        await link.require_answer()
        raws = await plan(link, settings)
        undo = {}
        for name in raws:
            before = await link.read(link.parameter(name))
            if before != raws[name]:
                undo[name] = before
        _remember(gateway, link, undo)
    except BaseException:
        claim.release()
        raise
    calibration = Calibration(claim, undo)
    try:
        await calibration.run(lambda: apply(claim, raws, []))
    except Refusal:
        calibration.expires_ms = gateway.clock.ticks_ms()  # its task puts the settings back
        calibration.ends_as = "cancelled"
        raise


def resume(gateway: "Maintaining") -> None:
    """At start-up, before the first sample: take up what a power cut interrupted."""
    for name, model, channel, undo in _stored(gateway):
        for module in gateway.site.modules:
            if (module.name, module.config["model"]) == (name, model):
                if module.channels[channel - 1] is not None and not module.config.get("stream"):
                    Calibration(Claim(gateway, open_link(module, channel), "a calibration"), undo)


def _stored(gateway: "Maintaining") -> list:
    stored = gateway.store.read_json(_FILE)
    if stored and stored["version"] != _VERSION:
        raise ValueError("%s has a newer version than ours" % _FILE)
    return stored["running"] if stored else []


def _remember(gateway: "Maintaining", link: "Link", undo: "dict[str, int]") -> None:
    module = link.module
    try:
        before = _stored(gateway)
    except ValueError:
        before = []
    running = [
        entry
        for entry in before
        if entry[0] != module.name and "module " + entry[0] in gateway.activities
    ]
    if undo:
        running.append([module.name, module.config["model"], link.channel, undo])
    try:
        if running != before:
            gateway.store.write_json(
                _FILE, {"version": _VERSION, "running": running} if running else None
            )
    except OSError as error:
        raise Refusal("storage", "the old settings could not be saved: %s" % error, 507)


class Calibration:
    """The activity "calibration ID" while it runs; afterwards that is (state, message)."""

    def __init__(self, claim: Claim, undo: "dict[str, int]") -> None:
        self.claim = claim
        self.step = "zero"
        self.busy = False
        self.error: str | None = None
        self.weight: int | None = None
        self.ends_as = "timed-out"
        self._gateway = claim.gateway
        self._link = claim.link
        self._undo = undo
        self._empty = 0
        self._key = "calibration %d" % claim.scale().id
        self._extend(_TIMEOUT_MS)
        claim.withhold()
        self._gateway.activities[self._key] = self
        self._gateway.spawn("calibration", self._time_out)

    def _extend(self, by_ms: int) -> None:
        self.expires_ms = ticks_add(self._gateway.clock.ticks_ms(), by_ms)

    async def _time_out(self) -> None:
        with self._gateway.on_demand:
            while self._gateway.activities.get(self._key) is self:
                self.claim.hurry()
                overdue = ticks_diff(self._gateway.clock.ticks_ms(), self.expires_ms) >= 0
                if overdue and not self.busy:
                    try:
                        await self.run(lambda: self.abandon(self.ends_as))
                    except Refusal:
                        self._extend(_RETRY_MS)
                await sleep_ms(_LOOK_MS)

    async def run(self, step: "Callable[[], Awaitable[None]]") -> None:
        if self.busy:
            raise Refusal("busy", "a step of this calibration is still running")
        self.busy, self.error = True, None
        self._link.forget()
        try:
            await shallow(step())
        except Refusal as error:
            self.error = error.message
            raise
        finally:
            self.busy = False
            self._link.wanted = {}
            self._extend(_TIMEOUT_MS)

    async def zero(self) -> None:
        await self._calibrate("calibrate_zero", {}, lambda: None)
        self._empty = self.claim.sample[0]
        self.step, self.weight = "span", None

    async def span(self, given: "dict[str, object]") -> None:
        if self.step == "zero":
            raise Refusal("wrong-step", "first empty the scale and calibrate its zero")
        self.weight = (await self._calibrate("calibrate_span", given, self._keep_settings))[0]
        self.step, self._empty = "verify", 0

    async def _calibrate(
        self, name: str, given: "dict[str, object]", on_taken: "Callable[[], None]"
    ) -> "list[int]":
        action = self._link.action(name)
        raws = await encode_arguments(self._link, action, given)
        await calibrate_point(self.claim, action, raws, self._empty, on_taken)
        return raws

    async def weightless(self, given: "dict[str, object]") -> None:
        plans = []
        for action in self._link.actions():
            names = [each.name for each in action.arguments if each.name in given]
            if action.traits & WEIGHTLESS and names:
                arguments = {name: given.pop(name) for name in names}
                plans.append((action, await encode_arguments(self._link, action, arguments)))
        if given or not plans:
            name = sorted(given)[0] if given else "weightless"
            raise bad_value(name, "send the values that this module lists under weightless")
        for action, raws in plans:
            await perform(self.claim, action, raws)
            if action.name == "set_zero_signal":
                self.step, self._empty = "span", 0
            else:
                self._keep_settings()
                self.step = "verify"
        self.weight = None
        await self.claim.await_sample(lambda: True, _SAMPLE_MS)

    def _keep_settings(self) -> None:
        self._undo = {}
        self._gateway.attempt(_FILE, lambda: _remember(self._gateway, self._link, {}))

    async def finish(self) -> None:
        link = self._link
        rescaled = any(link.parameter(name).traits & RESCALES for name in self._undo)
        if self.step == "zero" or self.step == "span" and (rescaled or not link.zeroes_at_once):
            raise Refusal("wrong-step", "the %s is not calibrated yet" % self.step)
        if self.claim.scale().notice == _ABANDONED:
            self.claim.scale().notice = None
        await self._end("done", self.claim.notice or "the scale is back in service")

    async def abandon(self, state: str) -> None:
        """While the old settings cannot be put back for want of a reply, the calibration stays."""
        message = "the module's calibration is as it was"
        in_doubt = self.claim.calibrated
        try:
            await apply(self.claim, self._undo, [])
        except (NotSent, NoReply):
            raise
        except Refusal:
            in_doubt = True
        if in_doubt:
            message = self.claim.scale().notice = _ABANDONED
        await self._end(state, message)

    async def _end(self, state: str, message: str) -> None:
        self._keep_settings()
        self._gateway.activities[self._key] = (state, message)
        await self.claim.end()
