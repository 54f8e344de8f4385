"""A scale whose module lost its tare with its power waits for a person. This is that person."""

from weighgate.ondemand import load
from weighgate.scales.doubt import Doubts
from weighgate.scales.scale import TARE_LOST
from weighgate_tools.sim.tr010 import Tr010
from weighgate_tools.soak.checker import Violation

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate_tools.soak.fake_site import FakeSite
    from weighgate_tools.soak.station import Station


class Attendant:
    def __init__(self, fake: "FakeSite", stations: "dict[str, Station]") -> None:
        self._doubts = Doubts(fake.site, None)
        load("weighgate.state.tares")  # now, or its code would count as growth of the heap
        self._watched = [
            (scale, stations[module.name])
            for module in fake.site.modules
            if isinstance(stations[module.name].module, Tr010)
            for scale in fake.site.scales
            if scale.module is module
        ]

    def go_on(self) -> None:
        for scale, station in self._watched:
            if scale.doubt == TARE_LOST:
                if not station.lost_tare:
                    raise Violation("%s is said to have lost a tare, but has not" % station.name)
                station.lost_tare = False
                self._doubts.end([scale])
