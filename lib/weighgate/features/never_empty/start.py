"""Guards each channel of the scales that are never empty."""

from weighgate.features.never_empty.guard import Guard, store_doubts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.needs import Starting, Supplies


def start(gateway: "Starting", supplies: "Supplies") -> None:
    guard_scales(gateway, [scale.id for scale, _ in supplies.scales_with("never_empty")])


def guard_scales(gateway: "Starting", scale_ids: "list[int]") -> None:
    """Before the first sample. A sum stands for its members."""
    scales = gateway.site.scales
    channels: Any = {each for scale_id in scale_ids for each in scales.find(scale_id).channels()}
    gateway.spawn("never empty", store_doubts, gateway, [Guard(each) for each in channels])
