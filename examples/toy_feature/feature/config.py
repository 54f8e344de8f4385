"""A scale's `peak`."""

from weighgate.config.section import Section


def read_scale(scale: Section) -> None:
    scale.flag("peak")
