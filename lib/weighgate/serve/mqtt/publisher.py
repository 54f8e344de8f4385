"""Which message goes to the broker next.

Nothing is queued. A reading is taken at the moment it can be sent, and weighings come from the log,
so a slow broker costs no memory and gets no old weight.
"""

import json

from weighgate.compat import const, ticks_diff
from weighgate.drivers.state import AT_ZERO, FORM, STABLE, VALID
from weighgate.ondemand import load
from weighgate.scales.decimal_text import to_text
from weighgate.serve.mqtt.packets import QOS_1, RETAIN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.scales.scale import Scale
    from weighgate.serve.mqtt.outbox import Outbox
    from weighgate.shapes import MqttConfig
    from weighgate.site import Site

    Message = tuple[str, str, int]  # topic, payload, flags

DISCOVERY = "weighgate.serve.mqtt.discovery"  # seldom needed, so loaded on demand
_NOT_SENT = const(-1)  # no state word has this value, or its FORM
_WARNING_SHIFT = const(16)  # above the state word
_READING = (
    '{"id":%d,"name":%s,"quality":"%s","gross":%s,"tare":%s,"net":%s,"unit":%s,"decimals":%d,'
    '"stable":%s%s}'
)


class Publisher:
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
        sent = [[_NOT_SENT] * len(self.scales) for _ in range(3)]  # gross, tare and state
        yield from load(DISCOVERY).withdrawals(self)
        all_sent_ms = clock.ticks_ms()
        yield from self._readings(sent, True)
        # Only now, so that nobody takes a weight from before the outage for a present one.
        yield self.topic + "/status", "online", QOS_1 | RETAIN
        while True:
            yield from outbox.messages(self.topic)
            if not outbox.unsent():
                yield None
            all_due = ticks_diff(clock.ticks_ms(), all_sent_ms) >= self.settings["interval_ms"]
            if all_due:
                all_sent_ms = clock.ticks_ms()
            yield from self._readings(sent, all_due)

    def _readings(self, sent: "list[list[int]]", all_due: bool) -> "Iterator[Message]":
        grosses, tares, states = sent
        for index in range(len(self.scales)):
            scale = self.scales[index]
            form = scale.state & FORM
            if self.settings["discovery"] and form != states[index] & FORM:
                states[index] = _NOT_SENT
                yield load(DISCOVERY).announcement(self, scale)
            # A first look, without holding the pump: a torn one costs only a round's delay.
            state = scale.state | scale.warning << _WARNING_SHIFT
            changed = (state ^ states[index]) & ~AT_ZERO or scale.tare != tares[index]
            if all_due or changed or self._past_deadband(index, scale.gross - grosses[index]):
                grosses[index], tares[index], state, payload = self._read(scale)
                states[index] = state & ~FORM | form  # a newer form is still to be announced
                yield "%s/scales/%d" % (self.topic, scale.id), payload, 0

    def _past_deadband(self, index: int, change: int) -> bool:
        counts, decimals = self._deadbands[index]
        if not change or not counts:
            return bool(change)
        return abs(change) * 10**decimals > counts * 10 ** self.scales[index].decimals()

    def _read(self, scale: "Scale") -> "tuple[int, int, int, str]":
        with self._site.pump:
            self._site.freshness.expire()
            gross, tare, state = scale.gross, scale.tare, scale.state
            state |= scale.warning << _WARNING_SHIFT
            quality, unit, decimals = scale.quality(), scale.unit(), scale.decimals()
        payload = _READING % (
            scale.id,
            json.dumps(scale.name),
            quality,
            to_text(gross, decimals) if state & VALID else "null",
            to_text(tare, decimals),
            to_text(gross - tare, decimals) if state & VALID else "null",
            json.dumps(unit),
            decimals,
            json.dumps(bool(state & STABLE)),
            scale.more_json() if scale.capacity else "",
        )
        return gross, tare, state, payload
