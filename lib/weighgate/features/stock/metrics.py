"""Each silo's figures. The totals are gauges, as a power cut sets `used` back for a while."""

from weighgate.features.metrics.text import heading, sample, scale_labels
from weighgate.features.stock.describing import unit_of
from weighgate.scales.decimal_text import to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from weighgate.features.stock.bank import Bank
    from weighgate.features.stock.silo import Silo
    from weighgate.site import Site

_METRICS: "tuple[tuple[str, str, Callable[[Silo], int | None]], ...]" = (
    ("level", "The booked stock.", lambda it: it.book.level() if it.is_watching() else None),
    ("used", "Use since the ledger began.", lambda it: it.book.used),
    ("delivered", "Deliveries since the ledger began.", lambda it: it.book.delivered),
    ("corrected", "Corrections since the ledger began.", lambda it: it.book.corrected),
    ("days_left", "At the recent rate. No sample if unknown.", lambda it: it.days_left_tenths()),
)


def lines(site: "Site", bank: "Bank") -> "Iterator[str]":
    for name, meaning, read in _METRICS:
        yield heading("stock_" + name, meaning)
        for silo in bank.silos.values():
            with site.pump:
                site.freshness.expire()
                value = None if silo.book.opening is None else read(silo)
            if value is not None:
                labels, decimals = scale_labels(silo.scale), 1
                if name != "days_left":
                    labels, decimals = '%s,unit="%s"' % (labels, unit_of(silo) or ""), silo.decimals
                yield sample("stock_" + name, labels, to_text(value, decimals))
