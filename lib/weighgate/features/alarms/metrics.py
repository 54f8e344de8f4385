"""Each alarm's state."""

from weighgate.features.alarms.alarm import NOT_VALID
from weighgate.features.metrics.text import escaped, heading, sample, single

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from weighgate.features.alarms.alarm import Alarm
    from weighgate.features.alarms.bank import Bank
    from weighgate.site import Site

_METRICS: "tuple[tuple[str, str, Callable[[Alarm], object]], ...]" = (
    ("alarm_active", "1 until it is over and acknowledged.", lambda it: it.raised),
    ("alarm_unacknowledged", "1 until it is acknowledged.", lambda it: it.awaits_acknowledgement()),
    ("alarm_valid", "1 while it has a value.", lambda it: it.condition != NOT_VALID),
)


def lines(site: "Site", bank: "Bank") -> "Iterator[str]":
    for name, meaning, is_so in _METRICS:
        yield heading(name, meaning)
        for each in bank.alarms:
            labels = each.id, escaped(each.name), each.watch.scale.id
            yield sample(name, 'alarm="%d",name="%s",scale="%d"' % labels, 1 if is_so(each) else 0)
    faults = bool(bank.relay_problem() or bank.journal.problem)
    yield single("alarm_fault", "1 while the alarms' relays or their storing fail.", faults)
