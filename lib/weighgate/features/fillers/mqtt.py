"""The fillers' states for the broker: at each change, and with the readings at the interval."""

from weighgate.features.fillers.describing import filler_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.fillers.bank import Bank
    from weighgate.features.mqtt.publisher import Message


class Topics:
    def __init__(self, bank: "Bank") -> None:
        self._bank = bank
        self._sent: dict[int, int] = {}

    def messages(self, topic: str, all_due: bool) -> "Iterator[Message]":
        for filler in self._bank.fillers:
            cycle = filler.cycle
            seen = (filler.tally.fills & 0xFFFF) << 9 | bool(filler.problem) << 8
            seen |= cycle.cause << 4 | cycle.state
            if all_due or seen != self._sent.get(filler.id):
                self._sent[filler.id] = seen
                yield "%s/fillers/%d" % (topic, filler.id), filler_json(self._bank, filler), 0
