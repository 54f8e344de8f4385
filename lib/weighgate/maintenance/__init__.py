"""Setting modules up while polling goes on: parameters, actions, line changes and calibration.

The procedures are the same for every family; what differs is in the family's table
(`drivers.<model>_table`) and in its `Link` (`maintenance.<model>`).

A chip's heap is small, so only a link and its `Claim` stay loaded through a procedure, and each of
its steps is a `part`. Its stack is small too, so a procedure, an action, a request on the wire and
a save of the configuration are each awaited through `shallow`.
"""

import sys

from weighgate.ondemand import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_PACKAGE = "weighgate.maintenance."
_PARTS = (
    " actions backup describing float32 planning points reading restore sj101t_actions starting"
    " tr010_commands undo values weightless writing "
)


def part(name: str) -> "Any":
    """The others make way for it. One that is still running lives on until it returns."""
    if _PACKAGE + name not in sys.modules:
        shed_parts()
    return load(_PACKAGE + name)


def shed_parts() -> None:
    unload(_is_part)


def _is_part(name: str) -> bool:
    if name.startswith(_PACKAGE):
        return " %s " % name[len(_PACKAGE) :] in _PARTS
    return name in ("weighgate.scales.doubt", "weighgate.typed_weight")
