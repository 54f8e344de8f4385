"""Gives a `Peak` to each scale that asks for one."""

from weighgate.features.peak.holder import PEAKS_AT, Peak, Rows

from weighgate.scales.table import MAX_ID

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.needs import Supplies, Wired


def start(gateway: "Wired", supplies: "Supplies") -> "dict[int, Peak]":
    """The routes and the metrics get what this returns."""
    peaks, image = {}, gateway.site.image
    for scale, _ in supplies.scales_with("peak"):
        peaks[scale.id] = Peak()
        scale.followers += (peaks[scale.id],)
    image.add_block(PEAKS_AT, MAX_ID, 2, Rows(peaks, image.order).fill, 0b10)
    return peaks
