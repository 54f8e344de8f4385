"""Records weighings, on command and for the scales that do it by themselves."""

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.features.weighings.log import Log
    from weighgate.features.weighings.record import Sample
    from weighgate.scales.scale import Scale
    from weighgate.scales.table import ScaleSite
    from weighgate.wall_clock import WallClock

_LOOK_MS = const(60)  # also the rest between two writes, each of which stalls the chip
_RETRY_MS = const(10_000)
_ENOSPC = const(28)


class Recorder:
    gateway: "Any"
    dating_due = False  # until this boot's time is stored

    @dropped_after_start
    def __init__(self, site: "ScaleSite", log: "Log", wall_clock: "WallClock") -> None:
        self.site = site
        self.log = log
        self.automatic: dict[int, bool] = {}  # by id, for every scale that may record
        self._wall_clock = wall_clock
        self.unwritten: list[Sample] = []  # noted by the triggers

    def sample(self, scale: "Scale", automatic: bool) -> "Sample":
        uptime_s = self._wall_clock.uptime_s()
        return scale.id, automatic, scale.gross, scale.tare, scale.state, uptime_s

    def unix_s(self, sample: "Sample") -> int:
        return self._wall_clock.unix_s(sample[-1])

    def time_told(self, has_jumped: bool) -> None:
        """What was recorded before the time was known gets its time, and follows a correction."""
        if self.log.last_undated and (has_jumped or self.dating_due):
            self.dating_due = True
            self.log.state().date_boot(self, self._wall_clock.unix_s(0))

    async def run(self, report: "Callable[[str, str], None]") -> None:
        while True:
            await sleep_ms(_LOOK_MS)
            if self.unwritten and not self.gateway.store.waits:
                try:
                    self._write(self.unwritten[0])
                    self.unwritten.pop(0)
                except Refusal as error:
                    report("weighings", error.message)
                    await sleep_ms(_RETRY_MS)

    async def record(self, scale: "Scale") -> bytes:
        """Wait for a stable, valid weight, and return its record once that is safe."""
        if scale.id not in self.automatic:
            raise Refusal("not-recording", 'add "record": {} to scale %d to record it' % scale.id)
        if scale.busy:  # whoever is at work there logs it
            raise Refusal("in-use", scale.busy)
        samples = []
        settle = load("weighgate.scales.commands").settle
        await settle(self.site, scale, lambda: samples.append(self.sample(scale, False)))

        async def write() -> bytes:
            return self._write(samples[0])

        # From this deep in the stack, the wire would have no room to run while littlefs works.
        record: bytes = await load("weighgate.shallow").shallow(write())
        return record

    def _write(self, sample: "Sample") -> bytes:
        try:
            return self.log.append(sample, self.unix_s(sample))
        except OSError as error:
            why = "the disk is full; lower weighings.capacity" if error.errno == _ENOSPC else error
            raise Refusal("storage", "a weighing could not be saved: %s" % why, 507)
