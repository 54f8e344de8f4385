"""Gets each fill into the log and the tally exactly once, wherever the power fails.

Before a feed opens, a small file says that fill number n is under way. Afterwards the fill is
logged, then counted, and then that file goes. A start that finds it does what is left to do.
"""

from weighgate import units
from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, UNIT_SHIFT
from weighgate.features.fillers.amounts import from_counts
from weighgate.heap import dropped_after_start
from weighgate.storage import discard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.fillers.tally import Tally
    from weighgate.features.weighings.recorder import Recorder
    from weighgate.scales.scale import Scale
    from weighgate.storage import Store

# By the numbers in `cycle`.
_WORDS = "stop|not-valid|no-flow|falling|time-limit|restart|not-stable|relays|not-ready|storage"
CAUSES = (None,) + tuple(_WORDS.split("|"))
_VERSION = const(1)
_EIO = const(5)


class Books:
    # Of the fill under way: its number, the log's last before it, form, target, recipe and lot.
    fill: "list[Any] | None" = None
    _logged: "tuple[int | None, str, int] | None" = None  # net, verdict and cause

    @dropped_after_start
    def __init__(
        self, store: "Store", recorder: "Recorder", tally: "Tally", filler_id: int, scale: "Scale"
    ) -> None:
        self._store = store
        self._recorder = recorder
        self._tally = tally
        self._filler_id = filler_id
        self._scale = scale
        self._name = "filling-%d.json" % filler_id

    @dropped_after_start
    def take_up(self) -> None:
        """Leaves `fill` set if one was under way. ValueError if it cannot be told which."""
        try:
            saved = self._store.read_json(self._name)
            if saved is None:
                return
            version, uid, number, after, form, target, recipe, lot = saved
            if version != _VERSION or uid != self._tally.scale_uid:
                raise ValueError
            self.fill = [number | 0, after | 0, form | 0, target + "", recipe, lot]
        except (ValueError, TypeError):
            discard(self._store.path(self._name))
            raise ValueError("a fill was cut off, but it is not known which, so it is not logged")
        log = self._recorder.log
        for each in map(log.unpack, log.records(after + 1, log.last)):
            details = log.fills.of(each)
            if details and details[0] == self._filler_id:
                cause = CAUSES.index(details[3])
                net = from_counts(each.gross - each.tare, each.decimals)
                self._logged = None if details[3] == "restart" else net, details[2], cause

    def begin(self, form: int, target: str, recipe: "str | None", lot: "str | None") -> None:
        fill = [self._tally.fills + 1, self._recorder.log.last, form, target, recipe, lot]
        self._store.write_json(self._name, [_VERSION, self._tally.scale_uid] + fill)
        self.fill, self._logged = fill, None

    def log(self, gross: int, tare: int, verdict: str, cause: int) -> bool:
        """True if this call has counted it. After an OSError, call it again."""
        assert self.fill
        number, _, form, target, recipe, lot = self.fill
        if not self._logged:
            name = CAUSES[cause]
            details = [self._filler_id, target, verdict, name, recipe, lot]
            sample = self._recorder.sample(self._scale, True)
            sample = sample[:2] + (gross, tare, form, sample[5])
            self._recorder.log.append(sample, self._recorder.unix_s(sample), details)
            net = from_counts(gross - tare, form >> DECIMALS_SHIFT & 15)
            self._logged = None if name == "restart" else net, verdict, cause
        is_new = self._tally.fills < number
        if is_new:
            self._tally.use_unit(units.name(form >> UNIT_SHIFT))
            self._tally.fills = number
            self._tally.add(*self._logged)
        return is_new

    def end(self) -> None:
        """Also for a fill whose feed never opened. After an OSError, call it again."""
        self._tally.save()
        if not discard(self._store.path(self._name)):
            raise OSError(_EIO)
        self.fill = None
