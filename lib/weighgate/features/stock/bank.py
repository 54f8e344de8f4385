"""All the silos, and the task that feeds them. Nothing here runs in the wire's context."""

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.drivers.state import FORM, VALID

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.features.stock.silo import Silo
    from weighgate.features.stock.zone import Zone
    from weighgate.needs import Starting
    from weighgate.wall_clock import WallClock

    class Needs(Starting, Protocol):
        spent_files: list[str]
        restart_at_ms: int | None
        jobs: dict[str, object]


_LOOK_MS = const(250)  # so soon is a zero stored, which a restart would otherwise take for use


class Bank:
    def __init__(self, gateway: "Needs", wall_clock: "WallClock", zone: "Zone") -> None:
        self.silos: dict[int, Silo] = {}
        self.site, self.zone = gateway.site, zone
        self._gateway, self._wall_clock = gateway, wall_clock

    def days_left_tenths(self, scale_id: int) -> "int | None":
        """None if it is not known, or the scale has no valid weight. For other features too."""
        silo = self.silos.get(scale_id)
        return silo.days_left_tenths() if silo else None

    def status(self) -> dict:
        return {"stock": {"silos": len(self.silos)}}

    async def run(self) -> None:
        silos = [silo for silo in self.silos.values() if not silo.is_stopped]
        ticks_ms = self.site.clock.ticks_ms
        sampled_ms = [ticks_ms()] * len(silos)
        look_ms = min([_LOOK_MS] + [silo.sample_ms for silo in silos])
        while silos:
            await sleep_ms(look_ms)
            is_restarting = self._gateway.restart_at_ms is not None
            may_write = not self._gateway.store.waits
            for at in range(len(silos)):
                silo, now_ms = silos[at], ticks_ms()
                after_ms = ticks_diff(now_ms, sampled_ms[at])
                try:
                    silo.note_shift()
                    if after_ms >= (look_ms if silo.is_shifting else silo.sample_ms):
                        sampled_ms[at] = now_ms
                        self._sample(silo, after_ms)
                    silo.is_unsaved |= is_restarting and silo.book.step[1] > 0
                    if may_write and silo.wants_saving():
                        may_write = is_restarting  # else one at a time: each write stalls the chip
                        with self._gateway.on_demand:
                            silo.save()
                        silo.problem = None
                except (OSError, MemoryError) as error:
                    silo.problem = "its stock ledger could not be saved: %r" % error
                    self._gateway.errors.note("stock", silo.problem)

    def _sample(self, silo: "Silo", after_ms: int) -> None:
        scale, clock = silo.scale, self._wall_clock
        with self.site.pump:
            self.site.freshness.expire()
            gross, state = scale.gross, scale.state
        uptime_s = clock.uptime_s()
        silo.is_under_test = False
        for key in silo.calibrations:  # a platform goes on weighing, test weights and all
            session = self._gateway.jobs.get(key)
            if isinstance(session, dict) and uptime_s <= session["expires_s"]:
                silo.is_under_test |= _uses_test_weights(session)
        unix_s = clock.unix_s(uptime_s)
        if not state & VALID:  # a doubt that is there from the start changes no state
            silo.follow(scale, 0, 0, state)
            for channel in scale.channels():
                silo.follow(channel, 0, 0, state)
        elif silo.is_under_test:
            state &= ~VALID
        elif state & FORM != silo.form:
            with self._gateway.on_demand:
                return silo.take(gross, state, after_ms, unix_s)
        silo.take(gross, state, after_ms, unix_s)


def _uses_test_weights(session: dict) -> bool:
    """From the zero step on. A note or a data sheet gives factors with no weight."""
    is_weightless = session["factors"] is not None and session["weight"] is None
    return session["start"] is not None and not is_weightless
