"""Takes the ledger up at a start, before the first sample, by one rule.

What is damaged, of the wrong shape or no longer true puts its scale in doubt. A feature stores with
`ledger.write`, under its own name as the kind, and takes that up with `take`.
"""

import json

from weighgate.scales.doubt import WAY_OUT, Doubts
from weighgate.state import ledger

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate.scales.scale import Scale
    from weighgate.scales.table import ScaleSite
    from weighgate.storage import Store

_LOST = "its stored tare, calibration and doubt could not be read" + WAY_OUT


def take(
    site: "ScaleSite",
    store: "Store",
    kind: str,
    apply: "Callable[[Any, Any], object]",
    reason: str,
    carry_over: "Callable[[Any, Any, list[int], list[int]], Any] | None" = None,
) -> None:
    """Calls `apply(scale, value)` for each that has one, or puts it in doubt for that `reason`.

    `carry_over(scale, value, was, now)` may give what still holds when its channels have changed.
    """
    head = ledger.read_head(store)
    owners = {} if "is_new" in head else {ledger.key_of(head, kind, it): it for it in site.scales}
    for key, text in ledger.lines(store):
        if key in owners:
            scale: Scale = owners[key]
            try:
                (was, value), now = json.loads(text), ledger.true_of(head, scale)
                if carry_over:
                    value = carry_over(scale, value, was, now)
                elif sorted(was) != sorted(now):
                    raise ValueError
                apply(scale, value)
            except (ValueError, KeyError, TypeError, IndexError, AttributeError):
                Doubts(site, None).add(scale, reason)


def take_doubts(site: "ScaleSite", store: "Store") -> None:
    """A doubt holds whatever else has changed."""
    take(site, store, "doubt", Doubts(site, None).add, _LOST, lambda scale, why, was, now: why + "")


def take_losses(site: "ScaleSite", store: "Store") -> bool:
    """Whether the ledger is damaged. What it has lost may have been about any scale."""
    is_new = "is_new" in ledger.read_head(store)
    if not [key for key, _ in ledger.lines(store) if is_new or key == ledger.LOST]:
        return False
    for scale in site.scales:
        Doubts(site, None).add(scale, _LOST)
    return True
