"""/api/blink and /api/restart."""

import asyncio

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal
from weighgate.serve.http.replies import reply

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.interfaces import Busy
    from weighgate.serve.http.replies import Response
    from weighgate.serve.http.routing import Request, Router

    class Needs(Busy, Protocol):
        platform: Any

        def restart_soon(self) -> None: ...


_BLINK_S = const(30)
_FLASH_MS = const(125)  # a missing module blinks eight times as slowly
_JOB = "blink"  # in `gateway.jobs`: how many changes of the LED are left


def mount(app: "Router", gateway: "Needs") -> None:
    @app.post("/api/blink")
    async def blink(request: "Request") -> "Response":
        board = gateway.platform.board or ()
        if "led" not in board and "ws2812" not in board:
            raise Refusal("no-led", "this gateway has no LED that it can blink")
        if _JOB not in gateway.jobs:
            asyncio.create_task(_flash(gateway))
        gateway.jobs[_JOB] = 1000 * _BLINK_S // _FLASH_MS
        return reply({"seconds": _BLINK_S})

    @app.post("/api/restart")
    async def restart(request: "Request") -> "Response":
        if gateway.locks or "scan-task" in gateway.jobs:
            raise Refusal("busy", "a restart would cut off other work: finish or cancel that first")
        gateway.restart_soon()
        return reply({"restarting": True})


async def _flash(gateway: "Needs") -> None:
    """It ends lit. That is right for a healthy board, and any other sets its LED each second."""
    try:
        while gateway.jobs[_JOB]:
            gateway.jobs[_JOB] -= 1
            gateway.platform.set_led(not gateway.jobs[_JOB] & 1)
            await sleep_ms(_FLASH_MS)
    finally:
        del gateway.jobs[_JOB]
