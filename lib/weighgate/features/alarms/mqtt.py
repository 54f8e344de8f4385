"""The alarms' states for the broker: at each change, and with the readings at the interval."""

from weighgate.features.alarms.describing import alarm_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.alarms.bank import Bank
    from weighgate.features.mqtt.publisher import Message


class Topics:
    def __init__(self, bank: "Bank") -> None:
        self._bank = bank
        self._sent: dict[int, int] = {}

    def messages(self, topic: str, all_due: bool) -> "Iterator[Message]":
        bank = self._bank
        for alarm in bank.alarms:
            seen = alarm.raised << 8 | alarm.condition << 2 | alarm.acknowledged << 1
            seen |= bool(alarm.relay and bank.relay_problem())
            if all_due or seen != self._sent.get(alarm.id):
                self._sent[alarm.id] = seen
                yield "%s/alarms/%d" % (topic, alarm.id), alarm_json(bank, alarm), 0
