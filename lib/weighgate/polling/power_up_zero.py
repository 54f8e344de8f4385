"""Whether a module takes its load for zero when its power returns."""

from weighgate.compat import const, ticks_diff
from weighgate.drivers.base import family
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from weighgate.polling.module import Module

_PATIENCE_MS = const(2000)
_WARNING = (
    "%s when its power returns, so that a part-full silo reads empty. Unless it starts empty, %s"
)


async def find(modules: "Sequence[Module]", known: "dict[str, Any]") -> "dict[Module, str]":
    """The warning for each that does. `known` keeps what has been read, until an outage.

    On a large site some are left for the next call.
    """
    found = {}
    started_ms = None
    for module in modules:
        key, ticks_ms = "module " + module.name, module.port.clock.ticks_ms
        if module.config.get("stream"):
            continue
        if known.get(key, (None,))[0] != module.timeouts and module.online:
            started_ms = ticks_ms() if started_ms is None else started_ms
            if ticks_diff(ticks_ms(), started_ms) < _PATIENCE_MS:
                try:
                    warning = await _read(module)
                    known[key] = module.timeouts, warning
                except Refusal:
                    pass  # the other advice is about that
        if key in known and known[key][1]:
            found[module] = known[key][1]
    return found


async def _read(module: "Module") -> "str | None":
    own = family(module.config["model"], "settings").OwnSettings(module)
    return _WARNING % (own.zeroes_what, own.remedy) if await own.zeroes_at_power_up() else None
