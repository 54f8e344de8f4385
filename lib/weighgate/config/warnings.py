"""What is allowed in a configuration, but will not do what its author expects.

A feature that "warns" has a `warnings(config)` in its own `config.py`.
"""

from weighgate.compat import const
from weighgate.config.problems import show
from weighgate.features.table import having

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.shapes import Config, ModuleConfig, Profile

_OFFLINE_MS = const(1000)  # as `polling.limits` has them
_OFFLINE_CYCLES = const(3)
_LONG_WAIT = (
    "while module %s is silent, each wait of %d ms for it may leave module %s without a valid"
    " weight: lower its timeout_ms to %d, or raise offline_ms on the others"
)


def warnings(config: "Config", board: "Profile | None" = None) -> "list[str]":
    found = list(_long_waits(config["modules"]))
    if board and "clock_out" in board.get("ethernet", ()) and "wifi" in config:
        found.append("this board's Ethernet is unreliable beside Wi-Fi; use only one of the two")
    for module in config["modules"]:
        if "advice" in module:
            found.append(module["advice"])
    ids: dict[str, int] = {}
    for scale in config["scales"]:
        first = ids.setdefault(scale["name"].lower(), scale["id"])
        if first != scale["id"]:
            words = "scales %d and %d are both named %s, so nobody can tell them apart: rename one"
            found.append(words % (first, scale["id"], show(scale["name"])))
    for feature in having("warns"):
        if feature.is_in(config):
            found += feature.load("config").warnings(config)
    return found


def _long_waits(modules: "list[ModuleConfig]") -> "Iterator[str]":
    """A port carries nothing else while it waits for a reply."""
    for module in modules:
        others = [it for it in modules if it is not module and it["port"] == module["port"]]
        if others and "timeout_ms" in module:
            other = min(others, key=_spare_ms)
            if module["timeout_ms"] > _spare_ms(other):
                names = show(module["name"]), show(other["name"])
                yield _LONG_WAIT % (names[0], module["timeout_ms"], names[1], _spare_ms(other))


def _spare_ms(module: "ModuleConfig") -> int:
    """How long its next poll may be held up. A quarter is left for the rest of the round."""
    poll_ms = module.get("poll_ms", 0)
    offline_ms = module.get("offline_ms") or max(_OFFLINE_MS, _OFFLINE_CYCLES * poll_ms)
    return max((offline_ms - poll_ms) * 3 // 4, 1)
