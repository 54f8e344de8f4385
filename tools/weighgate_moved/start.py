"""The steps of start-up that one loader and `weighgate.lifetime` now take."""

from typing import Any

from weighgate import lifetime
from weighgate.features.table import FEATURES
from weighgate_fw.start.features import start_features


def _start(gateway: Any, *names: str) -> None:
    start_features(gateway, [feature for feature in FEATURES if feature.name in names])


def start_extras(gateway: Any) -> None:
    _start(gateway, "weighings", "sntp", "mqtt")


def start_outputs(gateway: Any) -> None:
    _start(gateway, "flow", "setpoints", "inputs")


def shed_assembly(gateway: Any) -> None:
    lifetime.drop_marked()


def shed_rest(supervisor: Any) -> None:
    lifetime.end_start_up()
