"""Sets the time of day from an SNTP server (RFC 4330), to the second."""

import os
import struct

from weighgate.compat import const, sleep_ms
from weighgate.net import outbound
from weighgate.net.outbound import Failure

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.interfaces import Reaching
    from weighgate.wall_clock import WallClock

    class Needs(Reaching, Protocol):
        wall_clock: WallClock


_AGAIN_MS = const(3_600_000)
_FIRST_RETRY_MS = const(15_000)  # section 10 allows no less
_LONGEST_RETRY_MS = const(480_000)
_PACKET_BYTES = const(48)
_FROM_1900_TO_1970_S = 2_208_988_800


async def keep_time(gateway: "Needs") -> None:
    config: Any = gateway.config
    host, port = config["time"]["sntp"], config["time"]["port"]
    retry_ms = _FIRST_RETRY_MS
    while True:
        try:
            unix_s = await ask_time(await outbound.find(gateway, host, port))
            gateway.wall_clock.tell(unix_s, "sntp")
            outbound.reached(gateway)
            wait_ms, retry_ms = _AGAIN_MS, _FIRST_RETRY_MS
        except (OSError, Failure, ValueError) as error:
            gateway.errors.note("time", outbound.in_words(host, port, error))
            wait_ms, retry_ms = retry_ms, min(2 * retry_ms, _LONGEST_RETRY_MS)
        await sleep_ms(wait_ms)


async def ask_time(server: "Any") -> int:
    """Seconds since 1970."""
    nonce = os.urandom(8)  # sent as our time; the server returns it
    request = b"\x23" + bytes(39) + nonce  # version 4, from a client
    return time_in(await outbound.ask(server, request, lambda got: answers(got, nonce)))


def answers(reply: bytes, nonce: bytes) -> bool:
    return reply[24:32] == nonce and reply[0] & 7 == 4  # from a server


def time_in(reply: bytes) -> int:
    whole = len(reply) >= _PACKET_BYTES and any(reply[40:48])  # a time of 0 is none (section 5)
    if not whole or reply[0] >> 6 == 3 or not 0 < reply[1] < 16:
        raise Failure("the server does not know the time, or will not tell it")
    # NTP's seconds wrap in 2036; taken modulo 2**32 they are right until 2106.
    return (struct.unpack_from(">I", reply, 40)[0] - _FROM_1900_TO_1970_S) % (1 << 32)
