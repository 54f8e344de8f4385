"""How many weighings each scale has recorded."""

from weighgate.features.metrics.text import heading, sample, scale_labels

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.features.weighings.recorder import Recorder
    from weighgate.site import Site


def lines(site: "Site", recorder: "Recorder") -> "Iterator[str]":
    yield heading("weighings_total", "Weighings recorded, over all restarts.")
    for scale in site.scales:
        if scale.id in recorder.automatic:
            yield sample("weighings_total", scale_labels(scale), recorder.log.count(scale.id))
