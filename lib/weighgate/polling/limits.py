"""How old a sample may be before its module counts as offline, and what that leaves a port."""

from weighgate.compat import const
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.polling.module import Module

_OFFLINE_MS = const(1000)
_OFFLINE_CYCLES = const(3)


def set_limits(modules: "list[Module]") -> None:
    """A poll cycle is the module's own period, or a round of its whole port if that is longer."""
    round_us = 0
    for module in modules:
        poll = module.driver.poll
        round_us += module.settings.chars_us(len(poll.frame) + poll.reply_bytes) + 2 * module.gap_us
    for module in modules:
        cycles_ms = _OFFLINE_CYCLES * max(module.period_us, round_us) // 1000
        module.offline_ms = module.config.get("offline_ms") or max(_OFFLINE_MS, cycles_ms)
    if modules:
        port = modules[0].port
        spare_us = min(1000 * module.offline_ms - module.period_us for module in modules)
        silence_us = sum(module.timeout_us + port.line.latency_us for module in modules)
        port.crowd = len(modules) if round_us + silence_us > spare_us * 3 // 4 else 0


dropped_after_start(__name__)
