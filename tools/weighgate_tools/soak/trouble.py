"""Troubles one port in episodes: some faults at once, then calm until all is well again."""

from weighgate_tools.soak import faults
from weighgate_tools.soak.checker import Violation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from weighgate_tools.sim.fake_wire import FakeLine
    from weighgate_tools.soak.checker import Checker
    from weighgate_tools.soak.dice import Dice
    from weighgate_tools.soak.scanner import Scanner
    from weighgate_tools.soak.station import Station

_BACK_WITHIN_US = 6_000_000
# A streamed frame cannot be noticed before its first byte has come, perhaps behind a stray one.
_STREAM_UNSEEN_US = 2 * 521
_LOOK_US = 10_000
_MOST_FAULTS_AT_ONCE = 4
_BLACKOUT_ONE_IN = 12  # all modules but one lose their power
_SCAN_ONE_IN = 5
_LONGEST_EPISODES_US = (100_000, 1_000_000, 3_000_000, 3_000_000, 15_000_000)


class Trouble:
    def __init__(
        self,
        line: "FakeLine",
        stations: "list[Station]",
        checker: "Checker",
        dice: "Dice",
        kinds: "Sequence[type[faults.Fault]]",
        scanner: "Scanner | None" = None,
    ) -> None:
        self.resting = False  # no new episode begins
        self.counts = {kind.name: 0 for kind in faults.KINDS}
        self.withheld = 0
        self.slowest_return_us = 0
        self.last_episode = ""
        self._line = line
        self._stations = stations
        self._checker = checker
        self._dice = dice
        self._kinds = kinds
        self._scanner = scanner
        self._scanning = False
        self._faults: "list[faults.Fault]" = []
        self._sound_us: "int | None" = None  # since when, while some module is not yet back
        self._next_us = 0
        line.tamper = self._tamper
        self._begin([faults.PowerCut] * 2)  # absent at boot
        checker.keep_valid(stations, False)  # none has a weight yet

    def calm(self) -> bool:
        return not self._faults and self._sound_us is None

    def go_on(self) -> None:
        now_us = self._line.clock.now_us
        if self._faults and self._sound_us is None:
            for fault in self._faults:
                fault.go_on()
        if self._scanning and self._scanner:
            self._scanner.go_on()
        if now_us < self._next_us:
            return
        self._next_us = now_us + _LOOK_US
        if self._sound_us is not None:
            self._see_who_is_back(self._sound_us, now_us)
        elif self._faults:
            self._sound_us = self._next_us = max(fault.end() for fault in self._faults)
            self.withheld += sum(fault.withheld for fault in self._faults)
            for fault in self._faults:
                fault.over = True
        elif not self.resting:
            count = self._dice.between(1, _MOST_FAULTS_AT_ONCE)
            kinds = [self._dice.choice(self._kinds) for _ in range(count)]
            if not self._dice.below(_BLACKOUT_ONE_IN):
                kinds = [faults.PowerCut] * max(len(self._stations) - 1, 1)
            self._scanning = not self._dice.below(_SCAN_ONE_IN)
            self._begin(kinds)

    def _begin(self, kinds: "list[type[faults.Fault]]") -> None:
        free = list(self._stations)
        for kind in kinds[: len(free)]:
            self._faults.append(kind(free.pop(self._dice.below(len(free))), self._line, self._dice))
            self.counts[kind.name] += 1
        self._checker.keep_valid(self._stations, False)
        self._checker.keep_valid(free, all(fault.spares_others for fault in self._faults))
        self.last_episode = "; ".join(
            "%s at %s" % (fault.name, fault.station.name) for fault in self._faults
        )
        lasts_us = self._dice.below(self._dice.choice(_LONGEST_EPISODES_US))
        self._next_us = self._line.clock.now_us + lasts_us

    def _see_who_is_back(self, sound_us: int, now_us: int) -> None:
        missing = self._checker.missing(self._stations, sound_us)
        if missing and now_us - sound_us > _BACK_WITHIN_US:
            raise Violation("%s is not back 6 s after the fault's end" % missing[0])
        if not missing:
            self.slowest_return_us = max(self.slowest_return_us, now_us - sound_us)
            self._sound_us = None
            self._faults = []

    def _tamper(
        self, request: bytes, replies: "list[tuple[int, bytes]]"
    ) -> "list[tuple[int, bytes]]":
        for station in self._stations:
            if station.module.requests != station.requests_seen or not request:
                streamed_us = station.module.now_us + _STREAM_UNSEEN_US
                station.gave_sample(self._line.clock.now_us if request else streamed_us)
                for fault in self._faults:
                    if fault.station is station and len(replies) == 1:
                        return fault.tamper(request, *replies[0])
        return replies
