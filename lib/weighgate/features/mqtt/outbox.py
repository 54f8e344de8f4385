"""What the broker has been told, remembered across restarts, and the weighings that it still lacks.

The file is written at most once a minute. A power cut therefore repeats up to a minute of
weighings, as QoS 1 allows, and never skips one.
"""

from weighgate.compat import const
from weighgate.features.mqtt.packets import QOS_1
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.mqtt.publisher import Message
    from weighgate.features.weighings.log import Log
    from weighgate.scales.table import ScaleTable
    from weighgate.storage import Store

FILE = "mqtt.json"
VERSION = const(1)
_SAVE_EVERY_S = const(60)
_WEIGHINGS_A_TURN = const(8)  # then the readings get theirs


class Outbox:
    @dropped_after_start
    def __init__(self, store: "Store", log: "Log | None", scales: "ScaleTable") -> None:
        self._store = store
        self._log = log
        self._scales = scales
        self._save_at_s = 0
        self._unsaved = False
        self.announced: list[int] = []  # the ids of the scales that Home Assistant knows
        self.acknowledged = 0  # a sequence number

    def acknowledge(self, sequence: int) -> None:
        self.acknowledged, self._unsaved = sequence, True

    def set_announced(self, ids: "list[int]") -> None:
        if ids != self.announced:
            self.announced, self._unsaved, self._save_at_s = ids, True, 0

    def unsent(self) -> int:
        return self._log.last - self.acknowledged if self._log else 0

    def messages(self, base_topic: str) -> "Iterator[Message]":
        """The next few. Asking for one more says that the broker has acknowledged the last."""
        log = self._log
        if log is None:
            return
        if not self.unsent():  # so that no mark comes before its weighing
            if log.told != log.changes:
                yield from log.state().untold(log, base_topic + "/voids", QOS_1)
                self._unsaved = True
            return
        last = min(max(self.acknowledged, log.first() - 1) + _WEIGHINGS_A_TURN, log.last)
        for record in log.records(self.acknowledged + 1, last):
            weighing = log.unpack(record)
            yield from self._gap_up_to(weighing.sequence - 1, base_topic)
            yield base_topic + "/weighings", weighing.as_json(self._scales), QOS_1
            self.acknowledge(weighing.sequence)
        yield from self._gap_up_to(last, base_topic)

    def _gap_up_to(self, last: int, base_topic: str) -> "Iterator[Message]":
        first = self.acknowledged + 1
        if first <= last:
            gap = '{"first":%d,"last":%d,"count":%d}' % (first, last, last - first + 1)
            yield base_topic + "/gaps", gap, QOS_1
            self.acknowledge(last)

    def save(self, uptime_s: int, restarting: bool) -> None:
        """Call often; it writes only when that is due."""
        if self._unsaved and (restarting or uptime_s >= self._save_at_s and not self._store.waits):
            self._save_at_s = uptime_s + _SAVE_EVERY_S
            state = {"acknowledged": self.acknowledged, "announced": self.announced}
            if self._log and self._log.told:
                state["marks"] = self._log.told
            self._store.write_json(FILE, dict(state, version=VERSION))
            self._unsaved = False
