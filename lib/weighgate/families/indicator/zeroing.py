"""Presses an indicator's zero key over the wire. Only the weight then says how that went."""

from weighgate.compat import const, sleep_ms
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_LOOK_MS = const(20)
_LOOKS = const(100)


async def send(module: "Any") -> None:
    port, order = module.port, module.driver.reader.zero_order
    if not order:
        raise Refusal("refused", "%s takes no command: zero it with its own key" % module.name)
    port.order = order
    try:
        for _ in range(_LOOKS):
            await sleep_ms(_LOOK_MS)
            if not port.order:
                return
    finally:
        with port.pump:
            is_unsent, port.order = port.order, b""  # it must not go out late
    if is_unsent:
        raise Refusal("offline", "nothing was sent to %s: its port is busy" % module.name, 503)
