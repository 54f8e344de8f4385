"""The lines that carry HTTP over the USB serial line. The board and the PC share this file.

The PC sends one frame and the board answers it with one, under the same number; a frame that gets
no answer is sent again. So the board writes only while someone reads, and neither side's buffer
overflows. A frame is a mark, then base64 (no Ctrl-C can occur) of CRC-32, number, kind and
payload. The mark starts with #, so a board at its prompt takes a frame for a comment.
"""

import binascii
import struct

TO_BOARD = b"#>"
TO_HOST = b"#<"

# From the PC.
OPEN = 1  # a new request follows
NEXT = 2  # more of the request, or nothing: a turn for the board
# From the board.
WANT = 3  # send more of the request
DATA = 4  # part of the response
DONE = 5  # the last part of the response
LOST = 6  # no request is under way

# A line fits the smallest transmit buffer, the ESP32's 128-byte FIFO, so writing it never waits.
MAX_LINE = 128
MAX_PAYLOAD = 86


def encode(mark: bytes, number: int, kind: int, payload: bytes = b"") -> bytes:
    body = struct.pack("<HB", number, kind) + payload
    return mark + binascii.b2a_base64(struct.pack("<I", binascii.crc32(body)) + body)


def decode(mark: bytes, line: bytes) -> "tuple[int, int, bytes] | None":
    """(number, kind, payload), or None for a log line or a damaged frame."""
    at = line.rfind(mark)
    try:
        frame = binascii.a2b_base64(line[at + len(mark) :]) if at >= 0 else b""
    except ValueError:
        return None
    if len(frame) < 7:
        return None
    crc, number, kind = struct.unpack_from("<IHB", frame)
    return (number, kind, frame[7:]) if crc == binascii.crc32(frame[4:]) else None
