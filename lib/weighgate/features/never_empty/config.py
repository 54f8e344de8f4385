"""A scale's `never_empty`."""

from weighgate.config.section import Section


def read_scale(scale: Section) -> None:
    scale.flag("never_empty")
