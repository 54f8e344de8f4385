"""From a reader's frame to a sample. `stream.py` feeds the reader."""

from weighgate import units
from weighgate.drivers.base import Driver, family
from weighgate.drivers.state import AT_ZERO, FAULT, FORM, STABLE, UNIT_SHIFT, VALID
from weighgate.families.indicator.agreement import Agreement
from weighgate.ondemand import load
from weighgate.wire.query import Query

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.families.indicator.reader import Reader

CHANNELS = 1
OWN_UNIT = True
OWN_TARE = False
NO_LINK = True

_OTHER_UNIT = "its indicator shows another unit than the scale's: switch it back"
_UNCONFIRMED = "the load is moving, and no two frames agree yet"


def make_reader(protocol: str) -> "Reader":
    """Only its own format's file is loaded."""
    if protocol == "toledo":
        return family("indicator", "toledo").Toledo()
    if protocol == "ad":
        return family("indicator", "ad").AAndD()
    if protocol == "mt-sics":
        return family("indicator", "sics").Sics()
    own = family("indicator", "yaohua")
    kinds = {"a9": own.A9, "a12": own.A12, "reversed": own.Reversed, "forward": own.Forward}
    return kinds[protocol.partition("-")[2]]()


class Indicator(Driver):
    timeout_ms = 500
    reports_zeroing = False

    def __init__(self, config: "Any") -> None:
        reader = self.reader = make_reader(config["protocol"])
        self.poll = Query()  # only for the port's estimate of a round
        self.poll.frame, self.poll.reply_bytes = b"", 48 if reader.request else 24
        self._agreement = Agreement(config.get("jump_counts", 5))
        self._has_fixed_unit = "fixed_unit" in config
        self._stillness = None
        if not reader.has_motion_flag:
            self._stillness = load("weighgate.drivers.stillness").Stillness(config)

    def check(self, index: int) -> Query:
        return self.poll  # never sent

    def forget(self) -> None:
        self._agreement.forget()
        if self._stillness:
            self._stillness.forget()

    def decode(self, buffer: bytearray, at: int, channels: "Any") -> bool:
        frame, scale = self.reader, channels[0]
        if not frame.state & VALID:
            self.forget()
            if scale is not None:
                scale.invalidate(frame.state, frame.reason)
        elif not self._agreement.admits(frame):
            return self._doubt(scale)
        elif scale is not None:
            state = self._state_of(frame, scale)
            if self._has_fixed_unit and units.name(state >> UNIT_SHIFT) != scale.configured_unit:
                scale.invalidate(FAULT, _OTHER_UNIT)
            else:
                scale.update(frame.gross, frame.tare, state)
        return True

    def _doubt(self, scale: "Any") -> bool:
        """One frame against the weight may be noise, so that stays and ages, but is not stable.

        After two it is gone. Those frames count as samples: the indicator is not offline.
        """
        if self._agreement.against < 2:
            if scale is not None and scale.state & STABLE:
                scale._change(scale.gross, scale.tare, scale.state & ~STABLE)
            return False
        if self._stillness:
            self._stillness.forget()
        if scale is not None:
            scale.invalidate(FAULT, _UNCONFIRMED)
        return True

    def _state_of(self, frame: "Reader", scale: "Any") -> int:
        state = frame.state
        if state >> UNIT_SHIFT == units.NO_UNIT:
            state ^= (units.NO_UNIT ^ units.code(scale.configured_unit)) << UNIT_SHIFT
        if self._stillness:
            state |= self._stillness.judge(scale, frame.gross, state & FORM)
        return state if frame.gross else state | AT_ZERO

    def send_zero(self, site: "Any", scale: "Any", took_effect: object) -> "Any":
        return load("weighgate.families.indicator.zeroing").send(scale.module)


create = Indicator
