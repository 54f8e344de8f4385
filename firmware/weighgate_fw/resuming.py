"""Ends set-up mode by itself. It is in the heap only in that mode."""

from weighgate.compat import const, sleep_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate_fw.gateway import Gateway

_IDLE_S = const(600)
_MOST_OVERTIME_S = const(3000)  # for a job that does not end


async def resume_when_idle(gateway: "Gateway") -> None:
    """Idle is when nobody has asked for a change: a page that is left open only reads."""
    titles = list(filter(None, (gateway.paused or {}).values()))
    mode: Any = {"paused": titles, "ends_in_s": _IDLE_S}
    gateway.status_parts.append({"set_up_mode": mode}.copy)
    ends_s = gateway.uptime_s() + _IDLE_S
    while True:
        await sleep_ms(1000)
        api, now_s = gateway.api(), gateway.uptime_s()
        if api.was_asked_to_change:
            api.was_asked_to_change, ends_s = False, now_s + _IDLE_S
        mode["ends_in_s"] = max(ends_s - now_s, 0)
        is_working = gateway.locks or "scan-task" in gateway.jobs
        if now_s >= ends_s + (_MOST_OVERTIME_S if is_working else 0):
            return gateway.restart_soon()
