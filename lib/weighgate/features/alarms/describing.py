"""An alarm as HTTP and MQTT give it."""

import json

from weighgate.drivers.state import VALID
from weighgate.features.alarms.alarm import NOT_VALID, WORDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.alarms.alarm import Alarm
    from weighgate.features.alarms.bank import Bank

UNBOUND = "it may have been set for another scale: check its scale and values, and confirm it"
_ALARM = (
    '{"id":%d,"name":%s,"scale":%d,"source":"%s","active":%s,"acknowledged":%s,"raised_by":%s,'
    '"condition":%s,"unit":%s,"reason":%s,"relay":%s,"relay_problem":%s,"problem":%s,'
    '"value":%s,"below":%s,"above":%s,"hysteresis":%s,"delay_ms":%d}'
)
_UNKNOWN = {"flow": "the rate of flow is not known", "days_left": "the days left are not known"}


def alarm_json(bank: "Bank", alarm: "Alarm") -> str:
    watch, limits = alarm.watch, alarm.watch.limits
    words = (
        bool(alarm.raised),
        alarm.acknowledged,
        WORDS.get(alarm.raised_by),
        WORDS.get(alarm.condition),
        watch.unit(),
        _reason(alarm) if alarm.condition == NOT_VALID else None,
        alarm.relay,
        alarm.relay and bank.relay_problem(),
        UNBOUND if alarm.unbound else None,
    )
    numbers = watch.text(), limits.below, limits.above, limits.hysteresis
    fields = (alarm.id, json.dumps(alarm.name), watch.scale.id, watch.source)
    texts = tuple(map(json.dumps, words)) + tuple(each or "null" for each in numbers)
    return _ALARM % (fields + texts + (alarm.delay_ms,))


def _reason(alarm: "Alarm") -> str:
    """Why it has no value."""
    scale = alarm.watch.scale
    if alarm.unbound:
        return UNBOUND
    if not scale.state & VALID:
        return scale.why_not() or "its scale has no valid weight"
    return _UNKNOWN.get(alarm.watch.source, "its scale weighs in another kind of unit")
