"""A zero, or the like, moves a valid gross weight while no load moves. That is no flow."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.scales.scale import Scale

    class Flow(Protocol):
        """A scale's `weighgate.flow.meter.Meter`."""

        holds: int
        shifted: bool
        more_decimals: int

        def rate(self) -> int | None: ...

        def is_news(self) -> bool: ...

        def decimals(self) -> int: ...

        def unit(self) -> str: ...

        def json_fields(self, rate: int | None, state: int) -> str: ...


def with_sums_above(scale: "Scale") -> "list[Scale]":
    found = [scale]
    for each in found:
        found += [above for above in each.sums if hasattr(above, "members")]  # not a trigger
    return found


class Shifting:
    """`with Shifting(scale):` starts its rate of flow afresh, and those of the sums above it."""

    def __init__(self, scale: "Scale | None") -> None:
        self._meters = [each.flow for each in with_sums_above(scale) if each.flow] if scale else []

    def __enter__(self) -> None:
        self._hold(1)

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self._hold(-1)

    def _hold(self, more: int) -> None:
        for meter in self._meters:
            meter.holds += more
            meter.shifted = True
