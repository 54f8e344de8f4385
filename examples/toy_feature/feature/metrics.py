"""Each peak."""

from weighgate.features.metrics.text import heading, sample, scale_labels
from weighgate.scales.decimal_text import to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.peak.holder import Peak
    from weighgate.site import Site


def lines(site: "Site", peaks: "dict[int, Peak]") -> "Iterator[str]":
    yield heading("peak_weight", "The highest gross weight since the start.")
    for scale_id, peak in peaks.items():
        if peak.counts is not None:
            scale = site.scales.find(scale_id)
            yield sample("peak_weight", scale_labels(scale), to_text(peak.counts, scale.decimals()))
