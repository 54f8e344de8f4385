"""Gives a `Peak` to each scale that asks for one."""

from weighgate.features.peak.holder import PEAKS_AT, Peak, Rows
from weighgate.scales.table import MAX_ID

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.needs import Supplies, Wired

# A bit for each register of a row that ends a 32-bit value: here register 1, of 0 and 1. The
# diagnosis warns of a PLC whose read begins there.
_SECOND_HALVES = 0b10


def start(gateway: "Wired", supplies: "Supplies") -> "dict[int, Peak]":
    """The routes and the metrics get what this returns."""
    peaks, image = {}, gateway.site.image
    for scale, _ in supplies.scales_with("peak"):
        peaks[scale.id] = Peak()
        scale.followers += (peaks[scale.id],)
    # The same address and size as the claim in register_map.py.
    image.add_block(PEAKS_AT, MAX_ID, 2, Rows(peaks, image.order).fill, _SECOND_HALVES)
    return peaks
