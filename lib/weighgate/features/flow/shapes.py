"""Its configuration, once checked. No board gets these types."""

from typing import TypedDict


class FlowConfig(TypedDict):
    over_s: int
    per: str
