"""Waits for a PC on the USB serial line. What talks to it is loaded only while it is there."""

import select
import sys

from weighgate.compat import const, sleep_ms
from weighgate.ondemand import load, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate_fw.gateway import Gateway

_LOOK_EVERY_MS = const(200)


async def run(gateway: "Gateway") -> None:
    poller: "Any" = select.poll()
    poller.register(sys.stdin, select.POLLIN)
    poll = getattr(poller, "ipoll", poller.poll)  # MicroPython's ipoll does not allocate

    def readable() -> bool:
        for _ in poll(0):
            return True
        return False

    while True:
        await sleep_ms(_LOOK_EVERY_MS)
        if readable():
            try:
                await load("weighgate_fw.console.session").Session(gateway, readable).serve()
            except EOFError:  # only a PC's input can end
                return
            finally:
                unload(lambda name: name.startswith("weighgate_fw.console."))
