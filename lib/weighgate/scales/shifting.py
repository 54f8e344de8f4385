"""A zero, or the like, moves a valid gross weight while no load moves."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.scales.scale import Scale


def with_sums_above(scale: "Scale") -> "list[Scale]":
    found: list[Any] = [scale]
    for each in found:
        found += [above for above in each.followers if hasattr(above, "members")]
    return found


class Shifting:
    """`with Shifting(scale):` tells its followers that have `holds`, and those of sums above."""

    def __init__(self, scale: "Scale | None") -> None:
        above = with_sums_above(scale) if scale else ()
        self._told: Any = [it for each in above for it in each.followers if hasattr(it, "holds")]

    def __enter__(self) -> None:
        self._hold(1)

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._hold(-1)

    def _hold(self, more: int) -> None:
        for follower in self._told:
            follower.holds += more
            follower.shifted = True
