"""Which message goes to the broker next.

Nothing is queued. A reading is taken at the moment it can be sent, and weighings come from the log,
so a slow broker costs no memory and gets no old weight.
"""

from weighgate.compat import const, ticks_diff
from weighgate.drivers.state import AT_ZERO, FORM, VALID
from weighgate.features.mqtt.packets import QOS_1, RETAIN
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load
from weighgate.scales.reading_json import scale_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any, Protocol

    from weighgate.features.mqtt.outbox import Outbox
    from weighgate.features.mqtt.shapes import MqttConfig
    from weighgate.site import Site

    Message = tuple[str, str, int]  # topic, payload, flags

    class Topics(Protocol):
        """What a feature's `mqtt` file makes of what its `start` has returned."""

        def messages(self, topic: str, all_due: bool) -> Iterator[Message]: ...


DISCOVERY = "weighgate.features.mqtt.discovery"  # seldom needed, so loaded on demand
_NOT_SENT = const(-1)  # no state word has this value
_INTERVALS_AN_ANNOUNCEMENT = const(12)
_WARNING_SHIFT = const(16)  # above the state word


class Publisher:
    retains = True  # False with a broker that keeps no messages: they are then repeated
    sources: "tuple[Topics, ...]" = ()
    # Each running feature's `discovery` file, and what its `start` has returned.
    discoveries: "tuple[tuple[str, object], ...]" = ()

    @dropped_after_start
    def __init__(
        self,
        site: "Site",
        settings: "MqttConfig",
        node: str,
        deadbands: "list[tuple[int, int]]",
        outbox: "Outbox",
    ) -> None:
        """`deadbands` has counts and decimals for each scale, in the order of their ids."""
        self.settings = settings
        self.node = node
        self.topic = "%s/%s" % (settings["prefix"], node)
        self.outbox = outbox
        self.scales = list(site.scales)
        self._site = site
        self._deadbands = deadbands

    def messages(self) -> "Iterator[Message | None]":
        """For one connection. None means rest. After QoS 1, go on only once acknowledged."""
        clock, outbox = self._site.clock, self.outbox
        sent = [[_NOT_SENT] * len(self.scales) for _ in range(5)]  # see `_readings`
        yield from load(DISCOVERY).withdrawals(self)
        yield from load(DISCOVERY).announcements(self, None)
        all_sent_ms, intervals = clock.ticks_ms(), 0
        yield from self._readings(sent, True)
        # Only now, so that nobody takes a weight from before the outage for a present one.
        yield self.topic + "/status", "online", QOS_1 | RETAIN
        while True:
            yield from outbox.messages(self.topic)
            if not outbox.unsent():
                yield None
            all_due = ticks_diff(clock.ticks_ms(), all_sent_ms) >= self.settings["interval_ms"]
            if all_due:
                all_sent_ms, intervals = clock.ticks_ms(), intervals + 1
                if not (self.retains or intervals % _INTERVALS_AN_ANNOUNCEMENT):
                    sent[3] = [_NOT_SENT] * len(self.scales)
                    yield from load(DISCOVERY).announcements(self, None)
            yield from self._readings(sent, all_due)
            if all_due and not self.retains:
                yield self.topic + "/status", "online", QOS_1

    def _readings(self, sent: "list[list[Any]]", all_due: bool) -> "Iterator[Message]":
        grosses, tares, states, forms, names = sent
        for source in self.sources:
            yield from source.messages(self.topic, all_due)
        for index in range(len(self.scales)):
            scale = self.scales[index]
            # Only a valid weight shows its decimals and unit, and Home Assistant keeps the first.
            state = scale.state
            is_new = state & VALID if state & FORM != forms[index] else scale.name != names[index]
            if is_new and self.settings["discovery"]:
                states[index], forms[index], names[index] = _NOT_SENT, state & FORM, scale.name
                yield from load(DISCOVERY).announcements(self, scale)
            # A first look, without holding the pump: a torn one costs only a round's delay.
            state = scale.state | scale.warning << _WARNING_SHIFT
            changed = (state ^ states[index]) & ~AT_ZERO or scale.tare != tares[index]
            for extra in scale.extras:
                changed = extra.is_news() or changed
            if all_due or changed or self._past_deadband(index, scale.gross - grosses[index]):
                told: list[int] = []
                warning, payload = scale.warning, scale_json(self._site, scale, told)
                grosses[index], tares[index], state = told
                states[index] = state | warning << _WARNING_SHIFT
                yield "%s/scales/%d" % (self.topic, scale.id), payload, 0

    def _past_deadband(self, index: int, change: int) -> bool:
        counts, decimals = self._deadbands[index]
        if not change or not counts:
            return bool(change)
        return abs(change) * 10**decimals > counts * 10 ** self.scales[index].decimals()
