"""Its configuration, once checked. No board gets these types."""

from typing import TypedDict


class RecordConfig(TypedDict, total=False):
    above: str
    empty_below: str


class WeighingsConfig(TypedDict, total=False):
    capacity: int
