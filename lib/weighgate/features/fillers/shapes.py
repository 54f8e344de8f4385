"""Its configuration, once checked. No board gets these types."""

from typing import TypedDict


class Recipe(TypedDict, total=False):
    name: str
    target: str
    fine_from: str
    in_flight: str
    tolerance: str


class FillerConfig(Recipe, total=False):
    id: int
    scale: int
    unit: str  # of its weights, if its scale has one in the configuration
    unbound: bool
    direction: str
    recipes: list[Recipe]
    empty_below: str
    falling_by: str
    no_flow_below: str
    no_flow_ms: int
    limit_ms: int
    blank_ms: int
    settle_ms: int
    jog_ms: int
    jogs: int
    learn_every: int
    learn_percent: int
    learn_limit: str
    fine_with_coarse: bool
    discharge: bool
    discharge_ms: int
    coarse_relay: str
    fine_relay: str
    discharge_relay: str
    start_input: str
    stop_input: str
