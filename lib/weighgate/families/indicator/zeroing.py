"""Presses an indicator's zero key over the wire. Unless it answers, only the weight says more."""

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LOOK_MS = const(20)
_LOOKS = const(100)


async def send(module: "Any") -> None:
    port, reader = module.port, module.driver.reader
    if not reader.zero_order:
        raise Refusal("refused", "%s takes no command: zero it with its own key" % module.name)
    reader.zero_answer, port.order = 0, reader.zero_order
    try:
        for _ in range(_LOOKS):
            await sleep_ms(_LOOK_MS)
            if not port.order and (reader.zero_answer or not reader.request):
                break
    finally:
        with port.pump:
            is_unsent, port.order = port.order, b""  # it must not go out late
    if is_unsent:
        raise Refusal("offline", "nothing was sent to %s: its port is busy" % module.name, 503)
    if reader.zero_answer == ord("I"):
        raise Refusal("refused", "%s is busy, so it did not zero: try again" % module.name)
