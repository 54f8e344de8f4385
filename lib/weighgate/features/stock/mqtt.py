"""The silos' figures for the broker: at a delivery or a change of state, and at the interval."""

from weighgate.features.stock.describing import silo_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.mqtt.publisher import Message
    from weighgate.features.stock.bank import Bank


class Topics:
    def __init__(self, bank: "Bank") -> None:
        self._bank = bank
        self._sent: dict[int, int] = {}

    def messages(self, topic: str, all_due: bool) -> "Iterator[Message]":
        for silo in self._bank.silos.values():
            scale_id = silo.scale.id
            seen = silo.book.deliveries << 3 | (silo.days_left_tenths() is None) << 2
            seen |= silo.is_delivering() << 1 | silo.is_watching()
            if all_due or seen != self._sent.get(scale_id):
                self._sent[scale_id] = seen
                yield "%s/stock/%d" % (topic, scale_id), silo_json(self._bank.site, silo), 0
