"""Its configuration, once checked. No board gets these types."""

from typing import TypedDict


class MetricsConfig(TypedDict):
    """It has no keys: to be there is all."""
