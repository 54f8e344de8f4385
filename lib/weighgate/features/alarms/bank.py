"""A site's alarms: looks at each in turn, switches their relays, and takes acknowledgements."""

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.features.alarms.alarm import WORDS
from weighgate.features.alarms.registers import Registers
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.features.alarms.alarm import Alarm
    from weighgate.features.alarms.journal import Journal
    from weighgate.site import Site

LOOK_MS = const(100)


class Bank:
    plc: "Any" = None  # the file with a PLC's commands
    relays: "Any" = None
    lack: "str | None" = None  # why there are no relays, though an alarm has one

    @dropped_after_start
    def __init__(
        self, site: "Site", alarms: "list[Alarm]", journal: "Journal", uptime_s: "Callable[[], int]"
    ) -> None:
        self.site = site
        self.alarms = alarms
        self.journal = journal
        self.registers = Registers()
        for alarm in alarms:
            self.registers.show(alarm)
        self._uptime_s = uptime_s

    def find(self, alarm_id: int) -> "Alarm":
        for alarm in self.alarms:
            if alarm.id == alarm_id:
                return alarm
        raise Refusal("no-such-alarm", "there is no alarm %d" % alarm_id, 404)

    def acknowledge(self, alarm_id: "int | None", by: str) -> None:
        """That alarm, or with None all; a quiet one stays as it is. `by` is a word for the history.

        Every way in calls this, from asyncio. It works on a full flash too: a restart would then
        bring the alarm back, which is the safe side.
        """
        for alarm in self.alarms if alarm_id is None else [self.find(alarm_id)]:
            if alarm.awaits_acknowledgement():
                alarm.acknowledged = True
                self.journal.note(alarm, "acknowledged", by)
        self.look()

    async def run(self) -> None:
        try:
            while True:
                self.look()
                await sleep_ms(LOOK_MS)
        except Exception:
            with self.site.pump:  # nobody is watching, so no relay may say that all is well
                for alarm in self.alarms:
                    self._energise(alarm, False)
            raise

    def look(self) -> None:
        site, uptime_s = self.site, self._uptime_s()
        for alarm in self.alarms:
            with site.pump:
                site.freshness.expire()
                event = alarm.look(site.clock.ticks_ms(), uptime_s)
                self._energise(alarm, alarm.is_well())
                self.registers.show(alarm)
            if event:
                self.journal.note(alarm, event)
        self.journal.tend(uptime_s)
        self.registers.show_faults(self.relay_problem(), self.journal.problem)

    def _energise(self, alarm: "Alarm", on: bool) -> None:
        if alarm.relay and self.relays and on != alarm.is_energised:
            self.relays.switch(alarm.relay, on)
            alarm.is_energised = on

    def relay_problem(self) -> "str | None":
        return self.relays.problem if self.relays else self.lack

    def status(self) -> dict:
        found = {
            "count": len(self.alarms),
            "active": [_brief(it) for it in self.alarms if it.raised],
        }
        found.update(relay_problem=self.relay_problem(), storage_problem=self.journal.problem)
        return {"alarms": found}


def _brief(alarm: "Alarm") -> dict:
    return {
        "id": alarm.id,
        "name": alarm.name,
        "acknowledged": alarm.acknowledged,
        "raised_by": WORDS[alarm.raised_by],
        "condition": WORDS.get(alarm.condition),
    }
