"""Finds the reply to one query in the bytes that come back.

Before the reply there may be our own request (a transceiver that echoes), stray bytes, or frames
meant for another query. All are skipped, so only an unfinished candidate is ever kept, and the
verdict does not depend on how the bytes were split.
"""

from weighgate.heap import dropped_after_start
from weighgate.wire.core import common_prefix, copy_bytes, find_byte
from weighgate.wire.query import DAMAGED, FOREIGN, MAX_FRAME_BYTES, NEED_MORE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.wire.query import Query


class Receiver:
    query: "Query"

    @dropped_after_start
    def __init__(self) -> None:
        self.buffer = bytearray(2 * MAX_FRAME_BYTES)
        self.at = 0  # where the candidate, and in the end the reply, begins
        self.end = 0
        self.echoed = False
        self.skipped = 0  # bytes
        self._echo_possible = False

    def expect(self, query: "Query", line_echoes: bool) -> None:
        """`line_echoes` settles the one doubt: whether a copy of a write is its reply."""
        self.query = query
        self.at = self.end = 0
        self.echoed = False
        self.skipped = 0
        self._echo_possible = line_echoes or not query.mirrored

    def feed(self, chunk: "bytes | bytearray", count: int) -> int:
        """Take up to MAX_FRAME_BYTES more; return NEED_MORE, REPLY, REFUSAL or DAMAGED."""
        if self.end - self.at > MAX_FRAME_BYTES:
            return DAMAGED  # longer than any frame; and the copy below checks no bounds
        if self.at:
            self.end -= self.at
            copy_bytes(self.buffer, 0, self.buffer, self.at, self.end)
            self.at = 0
        copy_bytes(self.buffer, self.end, chunk, 0, count)
        self.end += count
        return self._scan()

    def look_further(self) -> int:
        """Leave the frame just found behind, and judge what follows it."""
        self.at = min(self.at + self.query.reply_bytes, self.end)
        return self._scan()

    def _scan(self) -> int:
        frame = self.query.frame
        while self.at < self.end:
            if self._echo_possible:
                same = common_prefix(self.buffer, self.at, self.end, frame)
                if same == len(frame):
                    self.at += same
                    self.echoed = True
                    self._echo_possible = False
                    continue
                if self.at + same == self.end:
                    return NEED_MORE
            verdict = self.query.check(self.buffer, self.at, self.end)
            if verdict != FOREIGN:
                return verdict
            self.skipped -= self.at
            # In every protocol, a reply begins with the same byte as its request.
            self.at = find_byte(self.buffer, self.at + 1, self.end, frame[0])
            self.skipped += self.at
        return NEED_MORE
