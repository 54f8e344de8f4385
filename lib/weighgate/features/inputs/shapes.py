"""Its configuration, once checked. No board gets these types."""

from typing import TypedDict


class InputConfig(TypedDict):
    input: str
    scale: int
    action: str
