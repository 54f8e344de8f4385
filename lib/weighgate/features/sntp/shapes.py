"""Its configuration, once checked. No board gets these types."""

from typing import TypedDict


class TimeConfig(TypedDict, total=False):
    sntp: str
    port: int
