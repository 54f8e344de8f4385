"""Each filler's state, and its fills since the reset."""

from weighgate.features.fillers.amounts import as_text
from weighgate.features.metrics.text import escaped, heading, sample

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from weighgate.features.fillers.bank import Bank
    from weighgate.features.fillers.filler import Filler
    from weighgate.site import Site

_METRICS: "tuple[tuple[str, str, Callable[[Filler], int | str]], ...]" = (
    ("filler_running", "1 while it runs.", lambda it: int(it.is_running())),
    ("filler_fills", "Finished fills since the reset.", lambda it: it.tally.count),
    ("filler_stopped_fills", "Fills cut off since the reset.", lambda it: it.tally.stopped),
    ("filler_filled", "The finished fills' weight.", lambda it: as_text(it.tally.total)),
)


def lines(site: "Site", bank: "Bank") -> "Iterator[str]":
    for name, meaning, value in _METRICS:
        yield heading(name, meaning)
        for each in bank.fillers:
            labels = 'filler="%d",name="%s"' % (each.id, escaped(each.name))
            yield sample(name, labels, value(each))
