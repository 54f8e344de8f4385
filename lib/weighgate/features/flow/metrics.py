"""Each rate of flow."""

from weighgate.features.metrics.text import heading, sample, scale_labels
from weighgate.scales.decimal_text import to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.flow.meter import Meter
    from weighgate.site import Site


def lines(site: "Site", meters: "dict[int, Meter]") -> "Iterator[str]":
    yield heading("flow", "Change of gross weight, in the unit of its label. No sample if unknown.")
    for meter in meters.values():
        with site.pump:
            site.freshness.expire()
            rate, decimals, unit = meter.rate(), meter.decimals(), meter.unit()
        if rate is not None:
            labels = '%s,unit="%s"' % (scale_labels(meter.scale), unit)
            yield sample("flow", labels, to_text(rate, decimals))
