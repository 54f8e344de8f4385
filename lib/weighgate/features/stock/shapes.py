"""Its configuration, once checked, and whose a ledger is. No board gets these types."""

from typing import TypedDict


class _Optional(TypedDict, total=False):
    use_above: str


class StockConfig(_Optional):
    delivery_above: str
    settle_ms: int


class Owner(TypedDict):
    series: int  # tells this ledger from any other, on any board
    wiring: int  # a CRC of the channels behind the scale, and of its kind
    copy: int  # the number of the configuration that last ran with it
    simulated: bool  # its past is made up, as in the demo
