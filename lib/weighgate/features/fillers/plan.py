"""One fill's weights, in the scale's present counts."""

from weighgate.drivers.state import FORM
from weighgate.features.fillers.amounts import amount_of, to_counts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.fillers.shapes import FillerConfig, Recipe
    from weighgate.scales.scale import Scale


class Plan:
    def __init__(
        self, scale: "Scale", settings: "FillerConfig", recipe: "Recipe", in_flight: int
    ) -> None:
        """`in_flight` is the amount that has been learnt."""
        decimals = scale.decimals()

        def counts(key: str) -> int:
            return to_counts(amount_of(key, recipe, settings), decimals)

        self.form = scale.state & FORM
        self.decimals = decimals
        self.target = counts("target")
        self.cut_off = to_counts(amount_of("target", recipe, settings) - in_flight, decimals)
        self.fine_from = min(counts("fine_from"), self.cut_off)
        self.tolerance = counts("tolerance")
        self.empty_below = counts("empty_below")
        self.falling_by = max(counts("falling_by"), 1)
        self.no_flow_below = max(counts("no_flow_below"), 1)
