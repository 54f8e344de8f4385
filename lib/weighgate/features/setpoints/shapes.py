"""Its configuration, once checked. No board gets these types."""

from typing import TypedDict


class SetpointConfig(TypedDict, total=False):
    id: int
    name: str
    scale: int
    unit: str  # its scale's, if one is configured
    source: str
    on_at: str
    off_at: str
    delay_ms: int
    relay: str
