"""A request, and the knowledge of what its reply looks like. Each protocol has a subclass."""

from weighgate.compat import const
from weighgate.heap import dropped_after_start

# What `Query.check` says of the bytes at an offset.
NEED_MORE = const(0)  # right so far
REPLY = const(1)
REFUSAL = const(2)  # a sound frame that says no
DAMAGED = const(3)  # begins as the reply and has its length, but fails its checks
FOREIGN = const(4)  # no reply begins here

MAX_FRAME_BYTES = const(256)

# Bytes on their way from a line. One serves all ports, as they never interrupt each other.
CHUNK = bytearray(MAX_FRAME_BYTES)


class Query:
    frame: bytes
    reply_bytes: int  # the length of a good reply on the wire
    mirrored = False  # a good reply may equal the request, as an echo does
    silent_first = False  # the device waits for a frame gap before it replies

    @dropped_after_start
    def check(self, buffer: bytearray, at: int, end: int) -> int:
        """Judge buffer[at:end], which may go on past the reply."""
        raise NotImplementedError

    @dropped_after_start
    def payload(self, buffer: bytearray, at: int) -> bytes:
        """The data of a REPLY."""
        raise NotImplementedError

    @dropped_after_start
    def refusal_code(self, buffer: bytearray, at: int) -> int:
        """The code in a REFUSAL."""
        raise NotImplementedError
