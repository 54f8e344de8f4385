"""A filler's commands, and the steps of a fill that need the flash. None of it is the wire's."""

from weighgate.compat import const, ticks_diff
from weighgate.drivers.state import STABLE, VALID
from weighgate.errors import Refusal
from weighgate.features.fillers.amounts import from_counts
from weighgate.features.fillers.cycle import (
    COARSE,
    DISCHARGING,
    IDLE,
    NOT_READY,
    NOT_STABLE,
    PAUSED,
    RECORDING,
    SETTLING,
    STABLE_WITHIN_MS,
    STOP,
    STORAGE,
    TARING,
)
from weighgate.features.fillers.plan import Plan
from weighgate.features.fillers.plot import Plot
from weighgate.heap import dropped_after_start
from weighgate.scales.decimal_text import to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.fillers.bank import Bank
    from weighgate.features.fillers.books import Books
    from weighgate.features.fillers.cycle import Cycle
    from weighgate.features.fillers.tally import Tally

UNBOUND = "it may have been set for another scale: check its scale and values, and confirm it"
STOP_IS_HELD = "its stop input is on"
_RETRY_MS = const(5000)


class Filler:
    lack: "str | None" = None  # why it cannot run until a restart
    problem: "str | None" = None  # in words, where the cause alone says too little
    order: "Any" = None  # recipe, lot and count of the series under way
    recipe: "Any" = None
    left = 0  # fills of that series, the present one included
    goes_on = False  # to its next step, with no new start
    stop_is_held = False  # its stop input
    collected_in = -1  # the stage that began then has had its collection: see `Bank`
    _failed_ms: "int | None" = None  # a write

    @dropped_after_start
    def __init__(self, bank: "Bank", cycle: "Cycle", tally: "Tally", books: "Books") -> None:
        self.settings, self.scale = cycle.settings, cycle.scale
        self.id, self.name = self.settings["id"], self.settings["name"]
        self.cycle, self.tally, self.plot = cycle, tally, Plot()
        self._bank, self._books = bank, books

    def is_running(self) -> bool:
        """One that cannot store its fill is not: making room may take a new configuration."""
        return bool(self.cycle.state or self.goes_on) and self._failed_ms is None

    def is_in_series(self) -> bool:
        """Some of its fills are done, and the rest wait for a start."""
        return bool(self.left) and self.left < self.order["count"]

    def find_recipe(self, name: "str | None") -> "Any":
        for recipe in self.settings.get("recipes", ()):
            if recipe["name"] == name:
                return recipe
        if name is not None:
            raise Refusal("no-such-recipe", "it has no such recipe: choose one", 422)
        return self.settings

    def start(self, wishes: "dict[str, Any]") -> None:
        """What is not among the `wishes` is as in an unfinished series, or else as chosen."""
        self._require_idle()
        is_same = self.is_in_series() and all(self.order[key] == wishes[key] for key in wishes)
        if not (self.tally.chosen or is_same or "recipe" in wishes):
            raise Refusal("no-such-recipe", "the choice of a recipe was lost: choose one", 422)
        order = self.order if is_same else dict(self.tally.chosen or {"lot": None, "count": 1})
        order.update(wishes)
        self._prepare(self.find_recipe(order["recipe"]))
        self.order, self.left = order, self.left if is_same else order["count"]
        self._set_out(TARING)

    def discharge(self) -> None:
        if not self.settings["discharge"]:
            raise Refusal("refused", "it has no discharge")
        self._require_idle()
        self._plan(self.recipe or self.settings)
        self._set_out(DISCHARGING)
        self.goes_on = False

    def stop(self) -> None:
        """Also ends the series. The wire may call it."""
        with self._bank.site.pump:
            self.left, self.goes_on = 0, False
            self.cycle.stop(STOP)

    def pause(self) -> None:
        with self._bank.site.pump:
            if COARSE <= self.cycle.state <= SETTLING:
                self.cycle.pause()
            elif self.cycle.state != PAUSED:
                raise Refusal("refused", "no fill is under way")

    def resume(self) -> None:
        with self._bank.site.pump:
            self._bank.site.freshness.expire()
            if self.cycle.state != PAUSED:
                raise Refusal("refused", "it is not paused")
            self.cycle.resume()

    def _require_idle(self) -> None:
        if self.lack:
            raise Refusal("refused", self.lack)
        if self.settings.get("unbound"):
            raise Refusal("confirmation-needed", UNBOUND, 428)
        if self._failed_ms is not None:
            raise Refusal("storage", self.problem or "", 507)
        if self.is_running():
            raise Refusal("in-use", self._bank.busy_words(self))
        if self.stop_is_held:
            raise Refusal("refused", STOP_IS_HELD)
        self._bank.require_rest(self.scale)

    def _plan(self, recipe: "Any") -> "tuple[Plan, int]":
        """With the scale's net weight."""
        site, scale, relays = self._bank.site, self.scale, self.cycle.relays
        with site.pump:
            site.freshness.expire()
            if not scale.state & VALID:
                raise Refusal("not-valid", "no valid weight: %s" % scale.why_not())
            net, unit = scale.gross - scale.tare, scale.unit()
        if relays and relays.problem:
            raise Refusal("refused", "its relays cannot be switched: %s" % relays.problem)
        if self.settings.get("unit", unit) != unit:
            raise Refusal("refused", "its scale reads in another unit than the configuration has")
        self.tally.use_unit(unit)
        # If the decimals change meanwhile, the cycle finds that the plan is for others.
        self.cycle.plan = Plan(scale, self.settings, recipe, self.tally.in_flight(recipe))
        return self.cycle.plan, net

    def _prepare(self, recipe: "Any") -> None:
        plan, net = self._plan(recipe)
        if plan.cut_off < 1:
            raise Refusal("refused", "the target is too small for the scale's decimals")
        self._require_ready(net)
        self.recipe = recipe

    def _require_ready(self, net: int) -> None:
        plan = self.cycle.plan
        if self.cycle.sign < 0:
            if net < plan.target:
                raise Refusal("too-little", "the scale holds less than the target")
        elif abs(net) > plan.empty_below:
            raise Refusal("not-empty", "the scale is not empty")

    def _set_out(self, state: int) -> None:
        with self._bank.site.pump:
            if self.stop_is_held:
                return
            self.problem, self.cycle.cause, self.goes_on = None, 0, True
            self.cycle.enter(state)
        self._bank.mark_busy()

    def tend(self) -> None:
        """The bank's task calls it often."""
        cycle, books = self.cycle, self._books
        if self._failed_ms is not None:
            if 0 <= ticks_diff(self._bank.site.clock.ticks_ms(), self._failed_ms) < _RETRY_MS:
                return
        try:
            if cycle.state == TARING:
                self._tare()
            elif cycle.state == RECORDING:
                with self._bank.site.pump:
                    has_landed = self._failed_ms is not None or cycle.has_landed()
                if has_landed and self._bank.clear_for_writing(self):
                    self._record()
            elif cycle.state == IDLE and books.fill:
                if self._bank.clear_for_writing(self):
                    books.end()
                    self._failed_ms = None
            elif cycle.state == IDLE and self.goes_on:
                self._go_on()
            elif cycle.state == IDLE:
                self.left = self.left if self.is_in_series() else 0
                if self.scale.state & VALID:  # statistics are not true in another unit
                    self.tally.use_unit(self.scale.unit())
        except Refusal as error:
            self._give_up(NOT_READY, error.message)
        except OSError as error:
            self._give_up(STORAGE, "the fill could not be saved: %s" % error)
            self._bank.report(self.name, self.problem or "")
            self._failed_ms = self._bank.site.clock.ticks_ms() if books.fill else None

    def _give_up(self, cause: int, words: str) -> None:
        with self._bank.site.pump:
            self.problem, self.goes_on = words, False
            if self.cycle.state == IDLE:
                self.cycle.cause = cause
            self.cycle.stop(cause)

    def _tare(self) -> None:
        site, cycle, scale, order = self._bank.site, self.cycle, self.scale, self.order
        plan, fill = cycle.plan, self._books.fill
        wanted: Any = [
            plan.form,
            to_text(plan.target, plan.decimals),
            order["recipe"],
            order["lot"],
        ]
        if not fill or fill[2:] != wanted:
            if self._bank.clear_for_writing(self):
                self._books.begin(*wanted)
                cycle.since_ms = site.clock.ticks_ms()
            return
        with site.pump:
            site.freshness.expire()
            if cycle.state != TARING:
                return
            is_new = ticks_diff(scale.sampled_ms() or 0, cycle.since_ms) > 0
            if is_new and scale.state & STABLE and not cycle.held:
                self._require_ready(scale.gross - scale.tare)
                self.plot.begin(plan)
                cycle.open_feeds()
            elif ticks_diff(site.clock.ticks_ms(), cycle.since_ms) > STABLE_WITHIN_MS:
                cycle.stop(NOT_STABLE)

    def _record(self) -> None:
        cycle, verdict = self.cycle, self._verdict()
        # A dose is logged as a lorry is: the weight before as the gross, and after as the tare.
        tare = cycle.tare if cycle.sign > 0 else cycle.tare - cycle.net
        if self._books.log(tare + cycle.net, tare, verdict, cycle.cause):
            self.left = max(self.left - (not cycle.cause), 0)
            if cycle.first_net is not None and not cycle.cause:
                self.tally.learn(self.recipe, from_counts(cycle.first_net, cycle.plan.decimals))
        self._books.end()
        with self._bank.site.pump:
            self.problem = self._failed_ms = None
            discharges = self.settings["discharge"]
            self.goes_on = self.goes_on and verdict == "ok" and (discharges or cycle.sign < 0)
            cycle.enter(DISCHARGING if self.goes_on and discharges else IDLE)

    def _verdict(self) -> str:
        cycle = self.cycle
        if cycle.cause:
            return "stopped"
        error = cycle.net - cycle.plan.target
        return "ok" if abs(error) <= cycle.plan.tolerance else "under" if error < 0 else "over"

    def _go_on(self) -> None:
        if self.cycle.cause or not self.left:
            self.goes_on = False
        else:
            self._prepare(self.recipe)
            with self._bank.site.pump:
                if self.goes_on:  # or its stop input has just ended the series
                    self.cycle.enter(TARING)
