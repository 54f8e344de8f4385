"""The `alarms` section."""

from weighgate.config import limits
from weighgate.config.entries import (
    keep_unit,
    read_entries,
    read_signed_weight,
    read_terminal,
    scale_named,
)
from weighgate.config.section import REQUIRED, Section
from weighgate.features.alarms.limits import billionths

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.shapes import Profile

ALARMS = 32
WEIGHTS = ("below", "above", "hysteresis")
UNBOUND = '"%s" was set for another scale, so it will be active until you confirm it'
_KEYS = ("id", "name", "scale", "source", "delay_ms", "relay") + WEIGHTS
_SOURCES = ("net", "gross", "flow", "days_left", "warning")
_NEEDS = {  # the key that its scale must have
    "flow": ("flow", "first let its scale measure the rate of flow"),
    "days_left": ("stock", "first let its scale keep stock"),
    "warning": ("capacity", "only a platform warns of its cells"),
}
_MOST_DAYS = "999.9"
_LONGEST_DELAY_MS = 86_400_000


def read(top: Section, board: "Profile | None") -> None:
    ids: list[int] = []
    for alarm in read_entries(top, "alarms", "alarm", _KEYS, ALARMS):
        number = alarm.whole("id", 1, ALARMS, REQUIRED)
        if number and number in ids:
            alarm.refuse("id", "an earlier alarm has that id, so choose another")
        ids.append(number)
        if not alarm.text("name", None, limits.NAME_CHARS):
            alarm.keep("name", "Alarm %s" % number)
        scale: Any = scale_named(alarm, top)
        source = alarm.choice("source", _SOURCES, "gross" if "stock" in scale else "net")
        if scale and source in _NEEDS and _NEEDS[source][0] not in scale:
            alarm.refuse("source", _NEEDS[source][1])
        if source == "warning":
            for key in filter(alarm.has, WEIGHTS):
                alarm.refuse(key, "a warning has no limit, so remove that")
        elif source == "days_left":
            _read_limits(alarm, None)
            for key in WEIGHTS[:2]:
                if billionths(alarm.values.get(key) or "0") > billionths(_MOST_DAYS):
                    alarm.refuse(key, "use at most 999.9, where the days left stop")
            for key in WEIGHTS:  # under other keys, so that a new unit of the scale converts none
                alarm.keep("days_" + key, alarm.values.pop(key, None))
        elif source:
            _read_limits(alarm, keep_unit(alarm, scale, top))
        alarm.whole("delay_ms", 0, _LONGEST_DELAY_MS, 0)
        if alarm.has("relay"):
            read_terminal(alarm, "relay", board, top.problems.terminals)


def _read_limits(alarm: Section, unit: "str | None") -> None:
    if not (alarm.has("below") or alarm.has("above")):
        alarm.note("give it a limit: below, above or both")
    below, above = (alarm.has(key) and read_signed_weight(alarm, key, unit) for key in WEIGHTS[:2])
    hysteresis = alarm.weight("hysteresis", unit) or "0"
    if below and above:
        room = billionths(above) - billionths(below)
        if room <= 0:
            alarm.refuse("above", "use more than the lower limit, or it would always be active")
        elif 2 * billionths(hysteresis) >= room:
            alarm.refuse("hysteresis", "use less than half of the way between the limits")
