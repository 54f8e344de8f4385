"""MT-SICS, by polling. Its weights are net, so the tare is asked for before and after each.

The two replies differ in shape, and an instrument answers in order: after a silence, the tare's
reply flushes out a weight that is late.
"""

from weighgate.compat import const
from weighgate.drivers.state import FAULT, FORM, OVERLOAD, STABLE, VALID
from weighgate.families.indicator.reader import Reader
from weighgate.wire.query import DAMAGED, NEED_MORE, REPLY

_WEIGHT_REQUEST = b"SI\r\n"
_TARE_REQUEST = b"TA\r\n"
_SURE_REFUSALS = const(3)  # fewer may be requests that arrived damaged
_NO_TARE = "it does not tell its tare (TA), so its weight counts as gross: do not tare it there"


class Sics(Reader):
    zero_order = b"Z\r\n"
    request = _TARE_REQUEST
    answers = 0  # changes whenever the next request may go

    _refusals = 0  # of the request for the tare, in a row
    _tare_before: "int | None" = None
    _net: "int | None" = None
    _net_state = 0

    def forget(self) -> None:
        self.length, self.request = 0, _TARE_REQUEST
        self._tare_before = self._net = None

    def asks_weight(self) -> bool:
        return self.request is _WEIGHT_REQUEST

    def await_zero(self) -> int:
        """A second request might cancel it. Returns `answers`."""
        self.forget()
        return self.answers

    def parse(self, end: int) -> int:
        if self.has(0, end, b"Z "):
            self.zero_answer = self.frame[2]
            self._answered(self.request)
            return NEED_MORE
        if self.request is _WEIGHT_REQUEST:
            is_answer = self.has(0, end, b"S ") or self.has(0, end, b"ES")
            return self._take_weight(end) if is_answer else NEED_MORE
        if self.has(0, end, b"TA A"):
            at = self.number(4, end)
            if not at or self.unit(at, end) == DAMAGED:
                return DAMAGED
            self._refusals, self.hint = 0, None
            return self._take_tare(self.gross if self.state & VALID else None, self.state & FORM)
        if self.has(0, end, b"ES"):
            if self._refusals < _SURE_REFUSALS:
                self._refusals += 1
                return self._take_tare(None, 0)
            self.hint = _NO_TARE
            return self._take_tare(0, 0)
        return self._take_tare(None, 0) if self.has(0, end, b"TA I") else NEED_MORE

    def _answered(self, next_request: bytes) -> None:
        self.request, self.answers = next_request, self.answers + 1 & 0xFF

    def _take_weight(self, end: int) -> int:
        self._answered(_TARE_REQUEST)
        if self.has(2, end, b"+") or self.has(2, end, b"-"):
            return self.withhold(OVERLOAD)
        if self.has(2, end, b"I"):
            return self.withhold(FAULT, "it is busy, and gives no weight")
        is_stable = self.has(2, end, b"S ")
        at = self.number(4, end) if is_stable or self.has(2, end, b"D ") else 0
        verdict = self.unit(at, end) if 0 < at < end else DAMAGED
        if verdict == DAMAGED or not self.state & VALID:
            return verdict
        self._net, self._net_state = self.gross, self.state | (STABLE if is_stable else 0)
        return NEED_MORE

    def _take_tare(self, tare: "int | None", form: int) -> int:
        """Without a tare we still go on to the weight, whose reply may say why."""
        net, is_same = self._net, tare == self._tare_before
        self._tare_before, self._net = tare, None
        self._answered(_WEIGHT_REQUEST)
        if net is None or tare is None or not is_same:
            return NEED_MORE
        if tare and form != self._net_state & FORM:
            return self.withhold_net()
        self.gross, self.tare, self.state = net + tare, tare, self._net_state
        return REPLY
