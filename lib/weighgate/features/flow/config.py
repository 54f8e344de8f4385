"""A scale's `flow`."""

from weighgate.config.section import Section

_LONGEST_S = 1800


def read_scale(scale: Section) -> None:
    flow = scale.section("flow", ("over_s", "per"))
    if flow:
        flow.whole("over_s", 1, _LONGEST_S, 10)
        flow.choice("per", ("s", "min", "h"), "min")
